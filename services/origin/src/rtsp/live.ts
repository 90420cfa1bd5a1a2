import { LibraryError } from "@covey/library";
import { WatchLiveResponse } from "@covey/proto";
import { type Log, messageOf, pause } from "@covey/runtime";
import { CredentialsError } from "./connection.ts";
import type { Server } from "./dial.ts";
import { LiveBatcher } from "./live-batcher.ts";
import { Pull } from "./pull.ts";

const RECONNECT_MS = 500;

interface LiveOptions {
  path: string;
  server: Server;
  /** False for stored video, which ends. */
  reconnects: boolean;
  log: Log;
}

/** A source's tracks and packets. Its times run on through reconnections, so viewers see only a pause. */
export async function* pullLive(
  { path, server, reconnects, log }: LiveOptions,
  signal: AbortSignal,
): AsyncGenerator<WatchLiveResponse> {
  let beganMs: number | undefined;
  let latestSeconds = 0;
  let batcher: LiveBatcher | undefined;
  for (let wasUp = false; !signal.aborted; await pause(RECONNECT_MS, signal)) {
    let pull: Pull | undefined;
    try {
      pull = await Pull.describe(server, signal);
      const media = pull.tracks.map((track) => track.media);
      yield WatchLiveResponse.create({
        tracks: media.map((medium) => ({ ...medium, isVideo: medium.kind === "video" })),
      });
      wasUp = true;
      const startSeconds =
        beganMs === undefined ? 0 : Math.max(latestSeconds + 0.1, (performance.now() - beganMs) / 1000);
      beganMs ??= performance.now();
      batcher = new LiveBatcher(media, batcher);
      const numbers = media.map(() => -1);

      for await (const batch of pull.play("tcp", 0, signal)) {
        for (const { track, number, marker, payload, time: ownTime } of batch) {
          if (number <= numbers[track]) continue;
          numbers[track] = number;
          const time = ownTime + Math.round(startSeconds * media[track].clockRate);
          latestSeconds = Math.max(latestSeconds, time / media[track].clockRate);
          for (const whole of batcher.push({ track, time, marker, payload })) yield whole;
        }
      }
      yield* batcher.flush();
      if (!reconnects) return;
    } catch (error) {
      if (signal.aborted) return;
      // Cameras lock an account after a few wrong passwords.
      const isRefused = error instanceof CredentialsError;
      if (isRefused) log.error({ path, cause: messageOf(error) }, "a source refused the origin");
      if (isRefused || !reconnects || beganMs === undefined)
        throw new LibraryError("unavailable", `the source of ${path} failed: ${messageOf(error)}`);
      if (wasUp) log.warn({ path, cause: messageOf(error) }, "lost a live source; reconnecting");
      wasUp = false;
    } finally {
      pull?.close();
    }
  }
}
