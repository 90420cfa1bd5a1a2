import { chmodSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { homesAmong } from "@covey/policy";
import { makeWorkload } from "@covey/simulator";
import { expect, onTestFinished, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { ask, noise, watchPart } from "../support/http.ts";
import { startNginx } from "../support/nginx.ts";
import { MIB, report } from "./harness.ts";
import { startNginxCache } from "./peers.ts";

const BLOCK = 16 * 1024;
const DISK = 8 * 126 * BLOCK;

test("uplink bytes beside nginx caches", async () => {
  const { requests } = makeWorkload("packet-cache", { titles: 100, days: 0.2, seed: 1 });
  const files = Object.fromEntries(
    [...new Set(requests.map(({ title }) => title))].map(({ key, blockCount }) => [
      key,
      noise(blockCount * BLOCK, key),
    ]),
  );
  const replay = async (view: (path: string, bytes: number, i: number) => Promise<Buffer>) => {
    for (const [i, { title, blocks }] of requests.entries())
      expect((await view(title.key, blocks * BLOCK, i)).equals(files[title.key].subarray(0, blocks * BLOCK))).toBe(
        true,
      );
  };
  const cluster = await startCluster(files, {
    members: 3,
    head: { period: "10s" },
    member: { "block-size": `${BLOCK}B`, "cache-size": `${DISK}B` },
  });
  await replay((path, bytes, i) => watchPart(cluster.members[i % 3], path, bytes));

  chmodSync(cluster.folder, 0o755);
  const throughNginx = async (isHashed: boolean) => {
    const origin = await startNginx(`root ${cluster.library};`);
    onTestFinished(() => origin.stop());
    // nginx counts each slice's header, rounded up to 4 KiB, against its size. This leaves it as much room for video.
    const caches = await Promise.all(
      [0, 1, 2].map(() =>
        startNginxCache(origin.url, { sliceBytes: BLOCK, maxBytes: (DISK / BLOCK) * (BLOCK + 4096) }),
      ),
    );
    const homeOf = homesAmong(caches.map((cache, i) => ({ ...cache, id: `m${i}`, capacityBytes: DISK })));
    await replay(async (path, bytes, i) => {
      // Its manager looks at the size only every ten seconds, or when it is reloaded.
      if (i % 5 === 0) await sleep(caches.map(({ pid }) => process.kill(pid, "SIGHUP")).length * 50);
      return (
        await ask(`${(isHashed ? homeOf(path) : caches[i % 3])?.url}/${path}`, {
          range: `bytes=0-${bytes - 1}`,
          connection: "close",
        })
      ).body;
    });
    return origin.sentBytes() / MIB;
  };
  const [separate, hashed] = await Promise.all([throughNginx(false), throughNginx(true)]);
  report(
    "uplink: the packet-cache workload; 100 titles of about 2 MiB, 1,440 partial viewings, three disks of 16 MiB",
    [
      { name: "watched", value: requests.reduce((sum, { blocks }) => sum + blocks * BLOCK, 0) / MIB, unit: "MiB" },
      { name: "separate nginx caches", value: separate, unit: "MiB" },
      { name: "nginx caches behind hashing", value: hashed, unit: "MiB" },
      {
        name: "Covey, fills included",
        value: (await cluster.originSent()) / MIB,
        unit: "MiB",
        under: Math.floor(Math.min(separate, hashed)),
      },
    ],
  );
});
