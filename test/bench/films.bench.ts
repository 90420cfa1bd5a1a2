import { spawn } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, setPriority, tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { type MemberAddresses, type ServiceAddresses, startBehindLink, startCluster } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { bodyAt, FIRST_FRAME, openHls, putFeatureFilm } from "../support/feature-film.ts";
import { ask, hlsUrl, mediaUrl, rtspUrl } from "../support/http.ts";
import { cpuSeconds, dimension, type Figure, MIB, median, peakResidentBytes, report } from "./harness.ts";
import { Reception, startViewer } from "./viewer.ts";

const FILMS = dimension("FILMS", 200);
const SEGMENTS = dimension("SEGMENTS", 1200);
const FILM_SECONDS = 7200;
/** The films and their indexes take minutes to make, and are kept for the next run. */
const KEPT = join(tmpdir(), "covey-feature-films");
/** Loaded into the member. On a signal it writes down the event loop's longest pause since the last one. */
const PAUSE_METER = `
const delay = require("node:perf_hooks").monitorEventLoopDelay({ resolution: 1 });
delay.enable();
process.on("SIGUSR2", () => {
  require("node:fs").writeFileSync(__filename + ".ms", String(delay.max / 1e6));
  delay.reset();
});`;

const untilListed = (member: MemberAddresses, path: string) =>
  expect.poll(async () => (await ask(mediaUrl(member, path), {}, "HEAD")).status).toBe(200);

test("what a cold film's first frame waits for", async () => {
  const figures: Figure[] = [];
  for (const length of [FILM_SECONDS / 10, FILM_SECONDS]) {
    for (const [protocol, firstFrame] of Object.entries(FIRST_FRAME)) {
      for (const [where, seconds] of Object.entries({ start: 0, seek: 0.7 * length })) {
        const { cluster, member } = await startBehindLink({}, { rate: 125_000, delayMs: 25 });
        putFeatureFilm(cluster, "film.mp4", length);
        await untilListed(member, "film.mp4");
        const startMs = performance.now();
        await firstFrame(member, "film.mp4", seconds);
        const waited = (performance.now() - startMs) / 1000;
        const sent = await metric(cluster.origin, "covey_origin_sent_index_bytes_total");
        const name = `${length / 60} minutes, ${protocol}, ${where}`;
        figures.push(
          { name: `${name}: index`, value: sent / 1000, unit: "kB", under: 100 },
          { name: `${name}: time`, value: waited, unit: "s" },
        );
        await cluster.stop();
      }
    }
  }
  report("films: a cold film behind 1 Mbit/s with a 50 ms round trip", figures);
});

test("many films at once", async () => {
  const cluster = await startCluster({}, { members: 0 });
  const paths = Array.from({ length: FILMS }, (_, i) => `${i}.mp4`);
  const library = join(KEPT, "library");
  mkdirSync(library, { recursive: true });
  for (const [i, path] of paths.entries())
    if (!existsSync(join(library, path))) putFeatureFilm({ folder: KEPT, library }, path, FILM_SECONDS + i, i + 1);
  const origin = await cluster.run<ServiceAddresses>(["origin", library], { "data-dir": join(KEPT, "data") }, [
    "nice",
    "-19",
  ]);
  const meter = join(cluster.folder, "pauses.cjs");
  writeFileSync(meter, PAUSE_METER);
  const prefix = ["env", `NODE_OPTIONS=--require ${meter}`];
  // These RTSP viewers send no keep-alives.
  const flags = { "cache-size": "8GiB", "session-timeout": "1h", origin: origin.addresses.grpc };
  const { child, addresses: member } = await cluster.addMember("m1", flags, prefix);
  const pid = child.pid as number;
  // A virtual machine's cores may each stand still, which a process with nothing to do shows.
  const idlers = Array.from({ length: availableParallelism() }, (_, core) => {
    const script = join(cluster.folder, `idle-${core}.cjs`);
    writeFileSync(script, `${PAUSE_METER}setInterval(() => {}, 1000);`);
    const idle = spawn("taskset", ["-c", `${core}`, process.execPath, script]);
    onTestFinished(() => void idle.kill());
    return { idle, script };
  });
  // The origin and the viewers stand for other machines, and must not take the member's cores from it.
  setPriority(19);
  const longestPauseMs = async (of = child, script = meter) => {
    writeFileSync(`${script}.ms`, "");
    of.kill("SIGUSR2");
    await expect.poll(() => readFileSync(`${script}.ms`, "utf8")).not.toBe("");
    return Number(readFileSync(`${script}.ms`, "utf8"));
  };
  const idlePauseMs = async () =>
    Math.max(...(await Promise.all(idlers.map(({ idle, script }) => longestPauseMs(idle, script)))));
  // The origin indexes its library first, so that the member does not wait for a core.
  await untilListed(member, paths[FILMS - 1]);
  const originPid = origin.child.pid as number;
  for (let before = -1; cpuSeconds(originPid) - before > 0.2; await sleep(1000)) before = cpuSeconds(originPid);
  await bodyAt(hlsUrl(member, paths[0]));

  const totals = new Reception();
  const playing: { tracks: string[]; stop(): Promise<void> }[] = [];
  let firstSegment = 0;
  const cpuDuring = async (work: () => Promise<unknown>) => {
    const [cpu, startMs] = [cpuSeconds(pid), performance.now()];
    await work();
    return { cpuMs: 1000 * (cpuSeconds(pid) - cpu), wallMs: performance.now() - startMs };
  };
  /** CPU for each segment of the picture that has not been served before, the films taking turns. */
  const segmentMs = async () => {
    const numbers = Array.from({ length: Math.ceil(SEGMENTS / playing.length) + 1 }, () => firstSegment++);
    const fetchAll = async (track: number, segments: number[]) => {
      for (const segment of segments) for (const { tracks } of playing) await bodyAt(`${tracks[track]}${segment}.m4s`);
    };
    // The sound lies in the same blocks, so that this takes the uplink out of the figure.
    await fetchAll(1, numbers);
    await sleep(1000);
    // What the RTSP viewers cost meanwhile is measured by itself, and taken off.
    const rtsp = await cpuDuring(() => sleep(4000));
    const all = await cpuDuring(() => fetchAll(0, numbers.slice(0, -1)));
    return (all.cpuMs - (rtsp.cpuMs * all.wallMs) / rtsp.wallMs) / ((numbers.length - 1) * playing.length);
  };
  const indexBytes = () => metric(member, "covey_uplink_bytes_total", { purpose: "index" });

  const figures: Figure[] = [];
  let fewMs: number | undefined;
  for (const count of [4, Math.ceil(FILMS / 10), FILMS]) {
    await longestPauseMs();
    await idlePauseMs();
    for (const path of paths.slice(playing.length, count))
      playing.push({
        tracks: await openHls(member, path),
        stop: await startViewer(rtspUrl(member, path), "tcp", totals),
      });
    // The rest of each index follows its first viewer after ten seconds. Meanwhile Node compiles.
    await Promise.all([sleep(11_000), fewMs ?? segmentMs()]);
    for (let before = -1; before < (await indexBytes()); await sleep(1000)) before = await indexBytes();
    // The RTSP viewers fetch in waves, which can fall into one measurement.
    const ms = median([await segmentMs(), await segmentMs(), await segmentMs()]);
    fewMs ??= ms;
    figures.push(
      { name: `${count} films: CPU for a segment`, value: ms, unit: "ms" },
      { name: `${count} films: over that with four`, value: ms / fewMs, unit: "times", under: 2 },
      { name: `${count} films: peak memory`, value: peakResidentBytes(pid) / MIB, unit: "MiB", under: 400 },
      { name: `${count} films: longest pause`, value: await longestPauseMs(), unit: "ms", under: 50 },
      { name: `${count} films: that of an idle process`, value: await idlePauseMs(), unit: "ms" },
    );
  }
  figures.push(
    { name: "an index", value: (await indexBytes()) / FILMS / 1000, unit: "kB" },
    { name: "gaps in RTSP", value: totals.gaps, unit: "", under: 1 },
  );
  for (const { stop } of playing) await stop();
  report("films: two-hour films that start cold, each with an RTSP viewer and an HLS viewer", figures);
});
