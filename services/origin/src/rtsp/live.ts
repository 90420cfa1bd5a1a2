import { LibraryError } from "@covey/library";
import { isKeyPayload } from "@covey/media";
import { type LivePacket, WatchLiveResponse } from "@covey/proto";
import { type Log, messageOf, pause } from "@covey/runtime";
import { Pull } from "./pull.ts";

const RECONNECT_MS = 500;
/** A picture is held back until it is whole, or this large. */
const MAX_HELD_PACKETS = 512;

interface LiveOptions {
  path: string;
  url: URL;
  timeoutMs: number;
  /** False for stored video, which ends. */
  reconnects: boolean;
  log: Log;
}

/** A source's tracks and packets. Its times run on through reconnections, so viewers see only a pause. */
export async function* pullLive(
  { path, url, timeoutMs, reconnects, log }: LiveOptions,
  signal: AbortSignal,
): AsyncGenerator<WatchLiveResponse> {
  let beganMs: number | undefined;
  let latestSeconds = 0;
  for (let wasUp = false; !signal.aborted; await pause(RECONNECT_MS, signal)) {
    let pull: Pull | undefined;
    try {
      pull = await Pull.describe(url, timeoutMs, signal);
      const media = pull.tracks.map((track) => track.media);
      yield WatchLiveResponse.create({
        tracks: media.map((medium) => ({ ...medium, isVideo: medium.kind === "video" })),
      });
      wasUp = true;
      const startSeconds =
        beganMs === undefined ? 0 : Math.max(latestSeconds + 0.1, (performance.now() - beganMs) / 1000);
      beganMs ??= performance.now();
      const lead = Math.max(
        0,
        media.findIndex(({ kind }) => kind === "video"),
      );
      const numbers = media.map(() => -1);
      let held: LivePacket[] = [];
      const takeHeld = (): WatchLiveResponse => {
        const packets = held;
        held = [];
        return {
          tracks: [],
          packets,
          beginsWithKey: packets.some(
            ({ track, payload }) => track === lead && isKeyPayload(media[lead].encoding, payload),
          ),
        };
      };

      for await (const batch of pull.play("tcp", 0, signal)) {
        for (const { track, number, marker, payload, time: ownTime } of batch) {
          if (number <= numbers[track]) continue;
          numbers[track] = number;
          const time = ownTime + Math.round(startSeconds * media[track].clockRate);
          latestSeconds = Math.max(latestSeconds, time / media[track].clockRate);
          if (track === lead && held.length > 0 && held[0].time !== time) yield takeHeld();
          held.push({ track, time, marker, payload });
          // Whole pictures, so that a newcomer starts with a key frame's parameter sets and first slice.
          if (held[0].track !== lead || (track === lead && marker) || held.length >= MAX_HELD_PACKETS) yield takeHeld();
        }
      }
      if (held.length > 0) yield takeHeld();
      if (!reconnects) return;
    } catch (error) {
      if (signal.aborted) return;
      if (!reconnects || beganMs === undefined)
        throw new LibraryError("unavailable", `the source of ${path} failed: ${messageOf(error)}`);
      if (wasUp) log.warn({ path, cause: messageOf(error) }, "lost a live source; reconnecting");
      wasUp = false;
    } finally {
      pull?.close();
    }
  }
}
