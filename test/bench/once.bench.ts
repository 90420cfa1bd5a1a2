import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { createReadStream, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { ask, hash, mediaUrl, noise, watch } from "../support/http.ts";
import { filmAt } from "./films.ts";
import { cpuSeconds, dimension, MIB, report } from "./harness.ts";

const LONG = { timeout: 240_000, interval: 500 };
/** Asynchronous, or the connections that are kept alive would go stale unnoticed. */
const ffmpeg = (...args) => promisify(execFile)("ffmpeg", ["-nostdin", "-v", "error", "-y", ...args]);

async function hashOf(chunks) {
  const sum = createHash("sha256");
  for await (const chunk of chunks) sum.update(chunk);
  return sum.digest("hex");
}

/** Whether some member has the whole of a title, at this size. */
async function isAtSite({ members }, path, size) {
  const answers = await Promise.all(members.map((member) => ask(`${mediaUrl(member, path)}?via=bench`, {}, "HEAD")));
  return answers.some(({ headers }) => /hit/.test(headers["cache-status"]) && headers["content-length"] === `${size}`);
}

/** What a change costs, from when it is made until the site holds these titles again. Nobody watches meanwhile. */
async function costOf(cluster, sizes, change) {
  const heldBytes = [...sizes.values()].reduce((sum, size) => sum + size);
  const read = async () => ({
    link: await cluster.total("covey_link_bytes_total"),
    cpu: cpuSeconds(cluster.originProcess.child.pid),
    atMs: performance.now(),
  });
  const before = await read();
  change();
  await expect.poll(() => cluster.total("covey_reused_bytes_total"), LONG).toBeGreaterThan(0.99 * heldBytes);
  for (const [path, size] of sizes) await expect.poll(() => isAtSite(cluster, path, size), LONG).toBe(true);
  const after = await read();
  return [
    { name: "all bytes on the link", value: (after.link - before.link) / MIB, unit: "MiB" },
    { name: "share of the titles", value: (100 * (after.link - before.link)) / heldBytes, unit: "%", under: 0.5 },
    { name: "origin's CPU", value: after.cpu - before.cpu, unit: "s" },
    { name: "time", value: (after.atMs - before.atMs) / 1000, unit: "s" },
  ];
}

const SITE = { members: 3, member: { "cache-size": "20GiB" } };

test("a film is given a title, and its header moves to the front", async () => {
  const cluster = await startCluster({}, SITE);
  const [draft, file, piece] = [join(cluster.folder, "draft.mp4"), join(cluster.library, "film.mp4"), filmAt(5000)];
  const loops = Math.ceil((dimension("MIB", 4096) * MIB) / statSync(piece).size);
  await ffmpeg("-stream_loop", `${loops - 1}`, "-i", piece, "-c", "copy", draft);
  renameSync(draft, file);
  await expect.poll(() => metric(cluster.origin, "covey_origin_titles")).toBe(1);
  const served = async () => hashOf((await fetch(mediaUrl(cluster.members[0], "film.mp4"))).body);
  await served();
  const copies = Math.round((await cluster.total("covey_cache_bytes")) / statSync(file).size);

  await ffmpeg("-i", file, ..."-c copy -metadata title=Glaciers -movflags +faststart".split(" "), draft);
  const { size } = statSync(draft);
  const figures = await costOf(cluster, new Map([["film.mp4", size]]), () => renameSync(draft, file));
  expect(await served()).toBe(await hashOf(createReadStream(file)));
  report(`once: a re-tagged film of ${(size / 1024 / MIB).toFixed(1)} GiB, on ${copies} of 3 members`, figures);
}, 1_800_000);

test("a folder of cached titles is renamed", async () => {
  const count = dimension("TITLES", 1000);
  const sizeOf = (i) => MIB + 1000 * i;
  const bytesOf = (i) => noise(sizeOf(i), `${i}`);
  const cluster = await startCluster({}, SITE);
  const numbers = Array.from({ length: count }, (_, i) => i);
  for (const i of numbers) cluster.put(`term/${i}.bin`, bytesOf(i));
  await expect.poll(() => metric(cluster.origin, "covey_origin_titles")).toBe(count);
  for (const i of numbers) await watch(cluster.members[i % 3], `term/${i}.bin`);

  const size = numbers.reduce((sum, i) => sum + sizeOf(i), 0);
  const figures = await costOf(cluster, new Map(numbers.map((i) => [`autumn/${i}.bin`, sizeOf(i)])), () =>
    renameSync(join(cluster.library, "term"), join(cluster.library, "autumn")),
  );
  const sent = await cluster.originSent();
  for (const i of numbers) expect(hash(await watch(cluster.members[0], `autumn/${i}.bin`))).toBe(hash(bytesOf(i)));
  expect([sent, await cluster.originSent()]).toEqual([size, size]);
  report(`once: a renamed folder of ${count} cached titles, ${(size / 1024 / MIB).toFixed(1)} GiB`, figures);
}, 1_800_000);
