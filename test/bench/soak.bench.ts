import { get } from "node:http";
import { connect } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { test } from "vitest";
import { Audience } from "../support/audience.ts";
import { startCluster } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { clip } from "../support/ffmpeg.ts";
import { hlsUrl, mediaUrl, noise, rtspUrl } from "../support/http.ts";
import { RtspClient } from "../support/rtsp-client.ts";
import { dimension, MIB, median, report } from "./harness.ts";

const SECONDS = dimension("SECONDS", 600);
const GAUGES = {
  memory: ["process_resident_memory_bytes", {}, MIB, "MiB"],
  descriptors: ["process_open_fds", {}, 1, ""],
  timers: ["nodejs_active_resources", { type: "Timeout" }, 1, ""],
} as const;

test("a member under churn and abandoned connections", async () => {
  const files = Object.fromEntries(Array.from({ length: 40 }, (_, i) => [`${i}.bin`, noise(MIB, `${i}`)]));
  const member = { "block-size": "128KiB", "cache-size": "8MiB", "session-timeout": "5s" };
  const cluster = await startCluster(
    { ...files, "film.mp4": clip({ seconds: 20 }) },
    { members: 2, head: { period: "2s" }, member },
  );
  const [watched, restless] = cluster.memberProcesses;
  const audience = new Audience(() => cluster.members, files);

  const abandon = async (i: number) => {
    const { addresses } = watched;
    const quitter = get(mediaUrl(addresses, `${i % 40}.bin`), () => quitter.destroy()).on("error", () => {});
    connect(Number(new URL(i % 2 ? addresses.http : addresses.rtsp).port), "127.0.0.1")
      .on("error", () => {})
      .resume()
      .write("GET /half a requ");
    await (await fetch(hlsUrl(addresses, "film.mp4"))).text();
    const client = new RtspClient(`${rtspUrl(addresses, "film.mp4")}?via=soak`, () => {});
    await client.setUp(i % 2 ? "tcp" : "udp");
    await client.play({ Range: `npt=${i % 15}-` });
    await sleep(500);
    client.close();
  };
  const samples: Record<string, number>[] = [];
  for (let second = 0; second < SECONDS; second++) {
    for (let i = 0; i < 3; i++) abandon(3 * second + i).catch(() => {});
    if (second % 20 === 10) cluster.put("churn.bin", noise(MIB, `${second}`));
    if (second % 30 === 15) void restless.stop("SIGKILL").then(() => restless.start());
    await sleep(1000);
    const values = Object.entries(GAUGES).map(async ([name, [gauge, labels, unit]]) => [
      name,
      (await metric(watched.addresses, gauge, labels)) / unit,
    ]);
    samples.push(Object.fromEntries(await Promise.all(values)));
  }
  await audience.leave();

  const fifth = (name: string, from: number) =>
    median(samples.slice(from * SECONDS, (from + 0.2) * SECONDS).map((sample) => sample[name]));
  report(
    `soak: ${SECONDS} s and ${audience.counts.whole} checked viewings; medians of the second and the last fifth`,
    Object.entries(GAUGES).flatMap(([name, [, , , unit]]) => [
      { name: `${name}, early`, value: fifth(name, 0.2), unit },
      { name: `${name}, late`, value: fifth(name, 0.8), unit, under: Math.ceil(1.1 * fifth(name, 0.2) + 3) },
    ]),
  );
});
