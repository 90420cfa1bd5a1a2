import { execFileSync, spawnSync } from "node:child_process";
import { copyFileSync, statSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { startUp } from "../support/cluster.ts";
import { render } from "../support/ffmpeg.ts";
import { hlsUrl, watch } from "../support/http.ts";
import { publicFiles } from "../support/public-data.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startSite } from "../support/wan/sites.ts";
import { Wan, wanTest } from "../support/wan.ts";
import { type Figure, report } from "./harness.ts";
import { runPlayers } from "./link/players.ts";

const SLOW = { timeout: 600_000, interval: 500 };
const FOOTAGE = ["long-bbb-30s", "long-cars-30s"];
const HEIGHTS = ["240p", "360p"];

wanTest("a class watches a recording that the link cannot carry", async () => {
  const source = "testsrc2=s=1280x720:r=25,noise=alls=8:allf=t";
  const encoding = "-t 4 -c:v libx264 -preset ultrafast -g 50 -b:v 20M -maxrate 20M -bufsize 10M";
  const short = render(`-f lavfi -i ${source} ${encoding}`.split(" "));
  const recording = render(["-stream_loop", "9", "-i", short, ..."-f lavfi -i sine -t 40 -c:v copy".split(" ")]);
  const library = scratchFolder();
  copyFileSync(recording, join(library, "lecture.mp4"));
  const wan = await Wan.start({ downMbit: 8, upMbit: 1, rttMs: 40 });
  const { members } = await startSite(wan, library, { origin: { renditions: "720p,360p" } });
  const [program, ...prefix] = wan.site.prefix;
  const curl = (...args: string[]) => `${execFileSync(program, [...prefix, "curl", "-sL", "--noproxy", "*", ...args])}`;
  const headOf = (name: string) => curl("-I", `${members[0].http}/media/lecture.mp4/${name}`);
  await expect.poll(() => headOf("720p"), SLOW).toContain("200 OK");

  const before = await wan.count();
  // These players fetch every variant that they are offered, which is the worst that a class can do.
  const viewers = Array.from({ length: 10 }, (_, i) => ({
    protocol: "hls" as const,
    url: hlsUrl(members[i % members.length], "lecture.mp4"),
    file: recording,
    milestones: [],
    joinsAtSeconds: i < 5 ? 0 : i - 4,
  }));
  const outcomes = await runPlayers(wan.site, { viewers, seconds: 38 }, () => {});
  const crossed = (await wan.count()).downBytes - before.downBytes;
  expect(outcomes.filter(({ error, startSeconds }) => error || startSeconds === undefined)).toEqual([]);
  const [, pulled] = /^(\d+p)\//m.exec(curl(viewers[0].url)) ?? [];
  const variantBytes = Number(/content-length: (\d+)/i.exec(headOf(pulled))?.[1]);
  report(`renditions: ten viewers across 8 Mbit/s, who got ${pulled}`, [
    { name: "the recording", value: (8 * statSync(recording).size) / 40e6, unit: "Mbit/s" },
    { name: "the variant", value: (8 * variantBytes) / 40e6, unit: "Mbit/s" },
    { name: "slowest start", value: Math.max(...outcomes.map(({ startSeconds = 0 }) => startSeconds)), unit: "s" },
    {
      name: "stalled, in all",
      value: outcomes.reduce((sum, one) => sum + one.stalledSeconds, 0),
      unit: "s",
      under: 0.01,
    },
    { name: "crossed the link", value: crossed / variantBytes, unit: "variants", under: 1.3 },
  ]);
});

/** At the original's size, as a viewer's screen would show both. */
function ssimOf(rendition: string, original: string): number {
  const graph = "[0:v][1:v]scale2ref=flags=bicubic[a][b];[a]format=yuv420p[c];[b]format=yuv420p[d];[c][d]ssim";
  const { stderr } = spawnSync("ffmpeg", ["-i", rendition, "-i", original, "-lavfi", graph, "-an", "-f", "null", "-"]);
  return Number(/All:([\d.]+)/.exec(`${stderr}`)?.[1]);
}

for (const name of FOOTAGE) {
  for (const file of publicFiles("mp4").filter((file) => basename(file).startsWith(name))) {
    test(`bytes and SSIM of ${name}`, async () => {
      const cluster = await startUp({ "film.mp4": file }, { members: 1, renditions: HEIGHTS.join() });
      const figures: Figure[] = [{ name: "original", value: statSync(file).size / 1000, unit: "kB" }];
      for (const height of HEIGHTS) {
        await expect.poll(() => cluster.log, SLOW).toContain(`film.mp4/${height}`);
        const copy = join(scratchFolder(), "rendition.mp4");
        writeFileSync(copy, await watch(cluster.members[0], `film.mp4/${height}`));
        figures.push(
          { name: height, value: statSync(copy).size / 1000, unit: "kB" },
          { name: `${height} SSIM`, value: 1000 * ssimOf(copy, file), unit: "thousandths" },
        );
      }
      report(`renditions: ${basename(file)}`, figures);
    });
  }
}
