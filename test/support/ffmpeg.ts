import { execFileSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { existsSync, mkdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { runProgram } from "./covey.ts";

const CLIPS = fileURLToPath(new URL("../../node_modules/.cache/clips", import.meta.url));

/** The file that ffmpeg makes from these arguments. It is made once and kept. */
export function render(args: string[], extension = "mp4") {
  const file = join(CLIPS, `${createHash("md5").update(args.join(" ")).digest("hex")}.${extension}`);
  if (!existsSync(file)) {
    mkdirSync(CLIPS, { recursive: true });
    const unfinished = join(CLIPS, `${randomUUID()}.${extension}`);
    execFileSync("ffmpeg", ["-v", "error", ...args, unfinished]);
    renameSync(unfinished, file);
  }
  return file;
}

/** H.264 with B-frames and a key frame each second, and AAC. No two frames are alike. */
export function clip({ seconds = 3, size = "320x240", more = "" } = {}) {
  const inputs = `-f lavfi -i testsrc2=size=${size}:rate=25 -f lavfi -i aevalsrc=sin(2*PI*t*(300+40*t)):s=48000`;
  const codecs = "-c:v libx264 -preset veryfast -pix_fmt yuv420p -g 25 -sc_threshold 0 -bf 2 -c:a aac";
  return render(`${inputs} -t ${seconds} ${codecs} ${more}`.trim().split(/\s+/));
}

export interface Frame {
  seconds: number;
  hash: string;
}

/** Plays a file or a URL to its end: the decoded pictures, and the sound's packets, each with its time. */
export async function play(input: string, inputArgs: string[] = [], prefix: string[] = []) {
  const output =
    "-map 0:V:0? -map 0:a:0? -copyts -vsync passthrough -enc_time_base -1 -c:a copy -copyinkf:a -f framemd5 -";
  const args = ["-v", "error", "-nostdin", "-noautorotate", ...inputArgs, "-i", input, ...output.split(" ")];
  const [program, ...rest] = [...prefix, "ffmpeg", ...args];
  const { status, stdout, stderr } = await runProgram(program, rest);
  if (status !== 0) throw new Error(`ffmpeg ended with ${status} on ${input}:\n${stderr}`);

  const frames: Record<string, Frame[]> = { video: [], audio: [] };
  const headers = (name: string) =>
    [...stdout.matchAll(new RegExp(`^#${name} \\d+: (.*)$`, "gm"))].map((match) => match[1]);
  const [kinds, timeBases] = [headers("media_type"), headers("tb").map((fraction) => fraction.split("/").map(Number))];
  for (const line of stdout.split("\n").filter((line) => /^\d/.test(line))) {
    const [stream, , pts, , , hash] = line.split(/,\s*/);
    const [ticks, seconds] = timeBases[Number(stream)];
    frames[kinds[Number(stream)]].push({ seconds: (Number(pts) * ticks) / seconds, hash });
  }
  return { video: frames.video, audio: frames.audio };
}

export const playRtsp = (url: string, transport: "tcp" | "udp" | "http") => play(url, ["-rtsp_transport", transport]);

type Played = Awaited<ReturnType<typeof play>>;

/** Where a file's frames lie within a stream's, which may add the ones that an edit list hides. */
function locate(file: Frame[], stream: Frame[]) {
  const [wanted, got] = [file, stream].map((frames) => frames.map((frame) => frame.hash));
  const at = Math.max(
    0,
    got.findIndex((_, i) => wanted.every((hash, j) => got[i + j] === hash)),
  );
  const wrong = wanted.flatMap((hash, i) => (got[at + i] === hash ? [] : i));
  expect(wrong.slice(0, 5), `${wrong.length} of ${wanted.length} frames differ, with ${got.length} received`).toEqual(
    [],
  );
  return at;
}

/** Every frame of the file arrived, in order, and the sound kept its place against the picture. */
export function expectSameFilm(stream: Played, file: Played, toleranceSeconds = 0.005) {
  const kinds = (["video", "audio"] as const).filter((kind) => file[kind].length > 0);
  expect(kinds).not.toEqual([]);
  const shifts = kinds.flatMap((kind) => {
    const at = locate(file[kind], stream[kind]);
    // ffmpeg guesses the times of a stream's first and last frames.
    return file[kind].map((frame, i) => stream[kind][at + i].seconds - frame.seconds).slice(3, -3);
  });
  if (shifts.length > 0) expect(Math.max(...shifts) - Math.min(...shifts)).toBeLessThan(toleranceSeconds);
}
