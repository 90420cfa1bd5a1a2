import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

const run = (program: string, words: string[]) =>
  execFileSync(program, ["-v", "error", ...words], { encoding: "utf8", maxBuffer: 2 ** 26 });

export const PICTURE = "-f lavfi -i testsrc=size=96x64:rate=25:duration=2";
export const TONE = "-f lavfi -i sine=sample_rate=48000:duration=2";
export const H264 = "-c:v libx264 -preset veryfast -pix_fmt yuv420p -g 12 -bf 2";

/** Gives a function that runs ffmpeg in a folder which lasts as long as the test file, and returns the clip's path. */
export function clipMaker(): (name: string, ...options: (string | string[])[]) => string {
  const folder = mkdtempSync(join(tmpdir(), "covey-clips-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return (name, ...options) => {
    const words = options.flatMap((option) => (typeof option === "string" ? option.split(" ") : option));
    run("ffmpeg", ["-y", ...words, join(folder, name)]);
    return join(folder, name);
  };
}

interface Probe {
  streams: {
    index: number;
    id: string;
    codec_type: string;
    codec_name: string;
    sample_rate?: string;
    channels?: number;
    disposition: { attached_pic: number };
  }[];
  packets: { stream_index: number; pos: string; size: string; pts_time: string; flags: string }[];
}

/** ffprobe's view of the video and audio streams, with the packets as they are stored. */
export function probe(path: string) {
  const words = ["-fflags", "+noparse+nofillin", "-show_streams", "-show_packets", "-of", "json", path];
  const { streams, packets }: Probe = JSON.parse(run("ffprobe", words));
  return streams
    .filter((stream) => ["video", "audio"].includes(stream.codec_type) && !stream.disposition.attached_pic)
    .map((stream) => ({ ...stream, packets: packets.filter((packet) => packet.stream_index === stream.index) }));
}
