import type { TrackInfo } from "../mp4/media-index.ts";
import type { Rendition } from "./renditions.ts";

/** Two encodes of one film differ by a frame here and there, and by their sound's padding at the end. */
const [CUT_SLACK_SECONDS, LENGTH_SLACK_SECONDS] = [0.05, 0.25];
/** H.264 up to High profile, AAC and MP3. */
const COMMON_CODECS = /^(avc[13]\.(42|4d|58|64)|mp4a\.(40|6[6-9b])|mp3)/i;

type Listed = Rendition<TrackInfo>;

/** How much later than in the file a title plays over HLS. All its tracks have the same. */
export function leadSecondsOf({ decodeShift, compositionShift, track }: Listed): number {
  return (decodeShift + compositionShift - track.shift) / track.timescale;
}

export function delayed<R extends Listed>(rendition: R, seconds: number): R {
  return { ...rendition, decodeShift: rendition.decodeShift + Math.round(seconds * rendition.track.timescale) };
}

/** Whether two video tracks are as long as each other and are cut at the same times, so that a player can switch. */
export function keyFramesAgree(one: Listed, other: Listed): boolean {
  const [a, b] = [one, other].map(({ startTicks, track }) =>
    startTicks.map((ticks) => (ticks - startTicks[0]) / track.timescale),
  );
  const slackAt = (cut: number): number => (cut === a.length - 1 ? LENGTH_SLACK_SECONDS : CUT_SLACK_SECONDS);
  return a.length === b.length && a.every((seconds, cut) => Math.abs(seconds - b[cut]) <= slackAt(cut));
}

/** Whether every browser finds a picture and a sound among these, as far as there are any. */
export function playsAnywhere(tracks: readonly Listed[]): boolean {
  return tracks.every(({ track: { kind } }) =>
    tracks.some(({ track, codec }) => track.kind === kind && COMMON_CODECS.test(codec)),
  );
}
