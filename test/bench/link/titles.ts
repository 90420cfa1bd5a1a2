import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { render } from "../../support/ffmpeg.ts";
import { noise } from "../../support/http.ts";
import type { Milestone } from "./http-players.ts";

export const FILM_MBIT = 1.6;
const SOUND_KBIT = 64;

/** Each number gives other noise and another tone, so that no film's bytes can be had from another's. */
function film(number: number, seconds: number) {
  const picture = `testsrc2=size=320x180:rate=25,noise=alls=30:allf=t:all_seed=${number + 1}`;
  const inputs = `-f lavfi -i ${picture} -f lavfi -i sine=f=${300 + 37 * number}:r=48000`;
  const rate = `${1000 * FILM_MBIT - SOUND_KBIT}k`;
  const video = `-c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 50 -bf 0 -b:v ${rate} -maxrate ${rate} -bufsize 800k`;
  return render(`${inputs} -t ${seconds} ${video} -c:a aac -b:a ${SOUND_KBIT}k -movflags faststart`.split(" "));
}

/** A prefix of a file plays up to the earliest frame, of any track, that it lacks. */
function milestonesOf(file: string): Milestone[] {
  const args = ["-v", "error", "-show_entries", "packet=pos,size,dts_time", "-of", "json", file];
  const json = execFileSync("ffprobe", args, { encoding: "utf8", maxBuffer: 2 ** 28 });
  const packets: Record<string, string>[] = JSON.parse(json).packets;
  const frames: Milestone[] = packets.map(({ pos, size, dts_time }) => [Number(pos) + Number(size), Number(dts_time)]);
  let earliestLacked = frames.reduce((latest, [, seconds]) => Math.max(latest, seconds), 0);
  const milestones: Milestone[] = [];
  for (const [end, seconds] of frames.toSorted(([a], [b]) => b - a)) {
    milestones.push([end, earliestLacked]);
    earliestLacked = Math.min(earliestLacked, seconds);
  }
  return milestones.reverse();
}

export function addFilm(library: string, number: number, seconds: number) {
  const path = `film-${number}.mp4`;
  const file = join(library, path);
  copyFileSync(film(number, seconds), file);
  return { path, file, milestones: milestonesOf(file) };
}

/** nginx cannot cut a film into segments, so it is given ready-made ones, as long as Covey's. Returns the playlist. */
export function addHlsTree(library: string, path: string) {
  const tree = `${path}.hls`;
  mkdirSync(join(library, tree));
  const output = "-c copy -f hls -hls_time 4 -hls_segment_type fmp4 -hls_playlist_type vod index.m3u8";
  execFileSync("ffmpeg", ["-v", "error", "-i", join(library, path), ...output.split(" ")], {
    cwd: join(library, tree),
  });
  return `${tree}/index.m3u8`;
}

export function addLargeFile(library: string, bytes: number) {
  const path = "large.bin";
  const file = join(library, path);
  writeFileSync(file, noise(bytes));
  return { path, file, milestones: [] };
}
