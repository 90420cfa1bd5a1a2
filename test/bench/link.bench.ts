import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, expect, test } from "vitest";
import { hlsUrl, mediaUrl, rtspUrl } from "../support/http.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startNginxSite } from "../support/wan/nginx.ts";
import { type Site, startChildSite, startSite, startWebSite } from "../support/wan/sites.ts";
import { MBIT, Wan, type WanShape } from "../support/wan.ts";
import { withoutKoffi } from "../support/without-koffi.ts";
import { describeMachine, dimension, MarkdownTable } from "./harness.ts";
import { DEEP_QUEUE, DSL, FADING, GEO, LEO, type Link, runTroubles } from "./link/links.ts";
import { runPlayers } from "./link/players.ts";
import type { Outcome, Viewer } from "./link/players-main.ts";
import { addFilm, addHlsTree, addLargeFile, FILM_MBIT } from "./link/titles.ts";

const CROWD_SECONDS = dimension("SECONDS", 30);
const DOWNLOAD_SECONDS = dimension("SECONDS", 20);
const IDLE_SECONDS = dimension("SECONDS", 60);
/** A crowd's viewers come evenly over this time. */
const JOINING_SECONDS = 4;
/** Long enough that reading ahead does not reach the end. */
const FILM_SECONDS = 60 + 30 * Math.ceil(CROWD_SECONDS / 30);
/** Past this, the emulated link was not the one described. */
const MOST_LAG_MS = 50;
const ONLY = new RegExp(process.env.COVEY_BENCH_ONLY ?? "", "i");

interface Case {
  name: string;
  protocol?: Viewer["protocol"];
  congestion?: WanShape["congestion"];
  start?: (wan: Wan, library: string) => Promise<Site>;
}

const HTTP: Case = { name: "HTTP" };
const FEED: Case = {
  name: "Packet feed",
  start: (wan, library) => startSite(wan, library, { member: { uplink: "rtp" } }),
};
const NO_BBR: Case = { name: "No BBR", congestion: "lock cubic" };
const NO_KOFFI: Case = {
  name: "No koffi",
  start: (wan, library) => startSite(wan, library, { script: withoutKoffi() }),
};
const EVERY_LINK = [DSL, DEEP_QUEUE, FADING, LEO, GEO].map((link): [Link, Case] => [link, HTTP]);

const CROWDS: [Link, Case][] = [
  ...EVERY_LINK,
  [DSL, { name: "HLS", protocol: "hls" }],
  [DSL, { name: "RTSP", protocol: "rtsp" }],
  [DSL, { name: "Web library", start: startWebSite }],
  [DSL, { name: "Child site", start: startChildSite }],
  [GEO, FEED],
  [LEO, NO_BBR],
  [DSL, NO_KOFFI],
  [LEO, NO_KOFFI],
  [LEO, { name: "BBR for both", congestion: "bbr" }],
];
const DOWNLOADS: [Link, Case][] = [...EVERY_LINK, [GEO, FEED]];

const crowds = new MarkdownTable(
  ["Link", "Case"],
  ["Viewers", "Slowest start, Covey", "nginx", "Stalled in all, Covey", "nginx"],
);
const downloads = new MarkdownTable(["Link", "Case"], ["One download, Covey", "nginx"]);
const idling = new MarkdownTable(["Idle site"], ["Both ways, a minute"]);
const remarks: string[] = [];

afterAll(() => {
  const title = `link: cold viewers at ${FILM_MBIT} Mbit/s for ${CROWD_SECONDS} s; downloads of ${DOWNLOAD_SECONDS} s`;
  const parts = [`${title}\n${describeMachine()}`, `${crowds}`, `${downloads}`, `${idling}`, remarks.join("\n")];
  console.log(`\n${parts.filter(Boolean).join("\n\n")}\n`);
});

/** One row, unless COVEY_BENCH_ONLY leaves it out. */
function row(name: string, run: (name: string) => Promise<void>) {
  test.runIf(ONLY.test(name))(name, () => run(name));
}

type Title = Pick<Viewer, "file" | "milestones"> & { path: string };

/** Has one viewer for each title watch through Covey, and another through nginx, at once and on links of their own. */
async function compare(name: string, link: Link, how: Case, library: string, titles: Title[], seconds: number) {
  const { protocol = "http", congestion, start = startSite } = how;
  const nginxPaths = titles.map(({ path }) => (protocol === "hls" ? addHlsTree(library, path) : path));
  const shape = { ...link.shape, congestion };
  const [coveyWan, nginxWan] = await Promise.all([Wan.start(shape), Wan.start(shape)]);
  const [covey, nginx] = await Promise.all([start(coveyWan, library), startNginxSite(nginxWan, library)]);

  async function watch(contender: string, wan: Wan, protocol: Viewer["protocol"], urls: string[]) {
    const viewers = titles.map(({ file, milestones }, i) => {
      const joinsAtSeconds = (Math.min(JOINING_SECONDS, seconds) * i) / titles.length;
      return { protocol, url: urls[i], file, milestones, joinsAtSeconds };
    });
    const outcomes = await runPlayers(wan.site, { viewers, seconds }, () => runTroubles(link, wan, seconds));
    const errors = outcomes.flatMap(({ error }) => error ?? []);
    if (errors.length > 0) remarks.push(`- ${name}: ${errors.length} failed through ${contender}: ${errors[0]}`);
    const { worstLagMs } = await wan.count();
    if (worstLagMs > MOST_LAG_MS) remarks.push(`- ${name}: ${contender}'s link ran ${worstLagMs.toFixed()} ms late`);
    return outcomes;
  }

  const urlOf = protocol === "hls" ? hlsUrl : protocol === "rtsp" ? rtspUrl : mediaUrl;
  const coveyUrls = titles.map(({ path }, i) => urlOf(covey.members[i % covey.members.length], path));
  const nginxUrls = nginxPaths.map((path) => mediaUrl(nginx.members[0], path));
  const [ours, theirs] = await Promise.all([
    watch("Covey", coveyWan, protocol, coveyUrls),
    // nginx has no RTSP, so its viewers take the same films over HTTP.
    watch("nginx", nginxWan, protocol === "rtsp" ? "http" : protocol, nginxUrls),
  ]);
  expect
    .soft(
      ours.flatMap(({ error }) => error ?? []),
      "errors through Covey",
    )
    .toEqual([]);
  return [ours, theirs];
}

function slowestStart(outcomes: Outcome[]) {
  const starts = outcomes.flatMap(({ startSeconds }) => startSeconds ?? []);
  const left = outcomes.length - starts.length;
  return left > 0 ? `${left} never` : `${Math.max(...starts).toFixed(1)} s`;
}

function stalledInAll(outcomes: Outcome[]) {
  if (outcomes.every(({ startSeconds }) => startSeconds === undefined)) return "";
  return `${outcomes.reduce((sum, { stalledSeconds }) => sum + stalledSeconds, 0).toFixed(1)} s`;
}

for (const [link, how] of CROWDS) {
  row(`crowd ${link.name} ${how.name}`, async (name) => {
    const library = scratchFolder();
    const films = Array.from({ length: link.viewers }, (_, i) => addFilm(library, i, FILM_SECONDS));
    const both = await compare(name, link, how, library, films, CROWD_SECONDS);
    crowds.add(link.name, how.name, link.viewers, ...both.map(slowestStart), ...both.map(stalledInAll));
  });
}

for (const [link, how] of DOWNLOADS) {
  row(`download ${link.name} ${how.name}`, async (name) => {
    const library = scratchFolder();
    const file = addLargeFile(library, 1.5 * link.shape.downMbit * MBIT * DOWNLOAD_SECONDS);
    const both = await compare(name, link, { ...how, protocol: "download" }, library, [file], DOWNLOAD_SECONDS);
    const rates = both.map(([{ bytes }]) => `${(bytes / DOWNLOAD_SECONDS / MBIT).toFixed(1)} Mbit/s`);
    downloads.add(link.name, how.name, ...rates);
  });
}

row("idle", async () => {
  const library = scratchFolder();
  addFilm(library, 0, FILM_SECONDS);
  const cases: Case[] = [{ name: "Default settings" }, FEED];
  const wans = await Promise.all(cases.map(() => Wan.start(DSL.shape)));
  await Promise.all(cases.map(({ start = startSite }, i) => start(wans[i], library)));
  const crossed = () => Promise.all(wans.map((wan) => wan.count().then((count) => count.downBytes + count.upBytes)));

  // Connecting and the first catalogue are not upkeep.
  await sleep(5000);
  const before = await crossed();
  await sleep(1000 * IDLE_SECONDS);
  for (const [i, bytes] of (await crossed()).entries())
    idling.add(cases[i].name, `${(((bytes - before[i]) / 1000) * (60 / IDLE_SECONDS)).toFixed(1)} kB`);
});
