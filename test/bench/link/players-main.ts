// The players, as a program, since a benchmark's own process is outside the site's namespace.
// It reads a Job from the file that it is given, prints a line as the clock starts, and then a line of Outcomes.
import { once, setMaxListeners } from "node:events";
import { readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { download, type Milestone, playHls, playHttp } from "./http-players.ts";
import { playRtsp } from "./rtsp-player.ts";
import { Viewing } from "./viewing.ts";

export interface Viewer {
  protocol: "http" | "hls" | "rtsp" | "download";
  url: string;
  file: string;
  milestones: Milestone[];
  joinsAtSeconds: number;
}

export interface Job {
  viewers: Viewer[];
  /** All leave together, after this long. */
  seconds: number;
}

export interface Outcome {
  /** Missing if play never started. */
  startSeconds?: number;
  stalledSeconds: number;
  bytes: number;
  error?: string;
}

function run({ protocol, url, file, milestones }: Viewer, viewing: Viewing) {
  if (protocol === "download") return download(url, file, viewing);
  if (protocol === "http") return playHttp(url, file, milestones, viewing);
  return protocol === "hls" ? playHls(url, viewing) : playRtsp(url, viewing);
}

/** A player that fails does not try again: it plays what it holds, and is stalled from then on. */
async function view(viewer: Viewer, signal: AbortSignal): Promise<Outcome> {
  const over = once(signal, "abort");
  await sleep(1000 * viewer.joinsAtSeconds);
  const viewing = new Viewing(signal);
  let error: string | undefined;
  run(viewer, viewing).catch((cause) => {
    if (!signal.aborted) error = cause.message;
  });
  await over;
  const { playback, bytes } = viewing;
  playback.advance(viewing.seconds);
  return { startSeconds: playback.startedAt, stalledSeconds: playback.stalledSeconds, bytes, error };
}

const job: Job = JSON.parse(readFileSync(process.argv[2], "utf8"));
const end = new AbortController();
setMaxListeners(0, end.signal);
setTimeout(() => end.abort(), 1000 * job.seconds);
console.log("started");
console.log(JSON.stringify(await Promise.all(job.viewers.map((viewer) => view(viewer, end.signal)))));
