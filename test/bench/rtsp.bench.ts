import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { startGstServer, storedPipeline } from "../support/gstreamer.ts";
import { rtspUrl, watch } from "../support/http.ts";
import { filmAt } from "./films.ts";
import {
  alternate,
  cpuSeconds,
  dimension,
  type Figure,
  MIB,
  median,
  peakResidentBytes,
  pin,
  report,
} from "./harness.ts";
import { startUdpCounter } from "./udp-counter.ts";
import { Reception, startViewer } from "./viewer.ts";

const SECONDS = dimension("SECONDS", 8);

interface Server {
  url: string;
  pid: number;
  stop(): Promise<unknown>;
}

async function startCovey(film: string): Promise<Server> {
  const cluster = await startCluster({ "film.mp4": film }, { members: 1 });
  await watch(cluster.members[0], "film.mp4");
  const pid = cluster.memberProcesses[0].child.pid as number;
  return { url: rtspUrl(cluster.members[0], "film.mp4"), pid, stop: () => cluster.stop() };
}

async function startGStreamer(film: string): Promise<Server> {
  const gst = await startGstServer(storedPipeline(film));
  return { url: `${gst.url}/title`, pid: gst.pid, stop: () => gst.stop("SIGKILL") };
}

/** Starts viewers one after another, and measures once all are playing. */
async function hold({ url, pid }: Server, count: number, transport: "tcp" | "udp", spreadMs = 0) {
  const totals = new Reception();
  const counter = transport === "udp" && count > 30 ? await startUdpCounter(count) : undefined;
  const received = async () => ({ ...totals, ...(await counter?.read()) });
  const viewers = [];
  for (let i = 0; i < count; i++) {
    const gap = spreadMs > 0 ? sleep(spreadMs / count) : undefined;
    viewers.push(await startViewer(url, transport, totals, counter?.portsOf(i)));
    await gap;
  }
  await sleep(1500);
  const [before, cpu, startMs] = [await received(), cpuSeconds(pid), performance.now()];
  await sleep(1000 * SECONDS);
  const [after, used, seconds] = [await received(), cpuSeconds(pid) - cpu, (performance.now() - startMs) / 1000];
  const bits = 8 * (after.bytes - before.bytes);
  await Promise.all(viewers.map((stop) => stop()));
  counter?.stop();
  return {
    ...after,
    cpuPerGbit: (1e9 * used) / bits,
    mbitEach: bits / 1e6 / seconds / count,
    msEach: (1000 * used) / seconds / count,
  };
}

// Each round has a new server that may use any core. A warm process on a core of its own would flatter Covey.
// It comes first because the others pin this process, and so all that it starts.
test("thirty viewers, beside GStreamer's server", async () => {
  const figures: Figure[] = [];
  for (const [transport, factor] of [
    ["udp", 8],
    ["tcp", 12],
  ] as const) {
    const firsts: number[][] = [[], []];
    const costs = await alternate({ Covey: startCovey, GStreamer: startGStreamer }, async (start) => {
      const server = await start(filmAt(4000));
      const { cpuPerGbit, gaps, mbitEach, firstPacketMs } = await hold(server, 30, transport);
      await server.stop();
      if (start === startCovey) expect({ gaps, mbitEach }).toEqual({ gaps: 0, mbitEach: expect.closeTo(4, 0) });
      firsts[Number(start !== startCovey)].push(...firstPacketMs);
      return cpuPerGbit;
    });
    figures.push(
      ...Object.entries(costs).map(([name, value]) => ({ name: `${transport}: ${name}`, value, unit: "s/Gbit" })),
      {
        name: `${transport}: Covey over GStreamer`,
        value: (100 * costs.Covey) / costs.GStreamer,
        unit: "%",
        under: Math.floor(1000 / factor) / 10,
      },
      { name: `${transport}: first packet among the thirty, Covey`, value: median(firsts[0]), unit: "ms" },
      { name: `${transport}: first packet among the thirty, GStreamer`, value: median(firsts[1]), unit: "ms" },
    );
  }
  report("rtsp: 30 viewers of a 4 Mbit/s title; medians of alternating runs", figures);
});

test("from connecting to the first packet, beside GStreamer's server", async () => {
  const servers = { Covey: await startCovey(filmAt(4000)), GStreamer: await startGStreamer(filmAt(4000)) };
  for (const { pid } of Object.values(servers)) pin(pid);
  const figures: Figure[] = [];
  for (const transport of ["udp", "tcp"] as const) {
    const times = await alternate(servers, async ({ url }) => {
      const totals = new Reception();
      for (let i = 0; i < 21; i++) {
        const stop = await startViewer(url, transport, totals);
        await sleep(50);
        await stop();
      }
      return median(totals.firstPacketMs);
    });
    for (const [name, value] of Object.entries(times))
      figures.push({ name: `${transport}: ${name}`, value, unit: "ms", under: name === "Covey" ? 5 : undefined });
  }
  report("rtsp: from connecting to the first packet, one viewer after another; medians of alternating runs", figures);
});

test("a thousand viewers", async () => {
  const covey = await startCovey(filmAt(1000));
  pin(covey.pid);
  const figures: Figure[] = [];
  for (const transport of ["tcp", "udp"] as const) {
    const [few, many] = [await hold(covey, 100, transport, 1000), await hold(covey, 1000, transport, 10_000)];
    expect(many.mbitEach).toBeCloseTo(1, 0);
    figures.push(
      { name: `${transport}: packets over 100 ms late`, value: (100 * many.late) / many.packets, unit: "%", under: 1 },
      { name: `${transport}: gaps`, value: many.gaps, unit: "", under: 1 },
      { name: `${transport}: CPU a viewer, of 100`, value: few.msEach, unit: "ms/s" },
      {
        name: `${transport}: CPU a viewer, of 1,000`,
        value: many.msEach,
        unit: "ms/s",
        under: Number(few.msEach.toFixed(2)),
      },
    );
  }
  report("rtsp: 1,000 viewers of a 1 Mbit/s title on one member", [
    ...figures,
    { name: "peak memory", value: peakResidentBytes(covey.pid) / MIB, unit: "MiB", under: 500 },
  ]);
});
