import { presentationSeconds, sampleAt } from "@covey/media";
import { formatRange, parseRange } from "@covey/rtsp";
import { Refusal } from "@covey/runtime";
import type { RtpTrack } from "./presentation.ts";
import type { Span } from "./runs.ts";

/** A client may round the duration that we told it, either way. */
const END_SLACK_SECONDS = 0.01;
const [SLOWEST, FASTEST] = [1 / 16, 256];
/** Key frames are large, so fast play sends no more than this many a second. */
const KEYS_PER_SECOND = 8;

/** The part of a film being played, in seconds, and how fast. Backwards, it ends before it starts. */
export interface Stretch {
  start: number;
  end: number;
  scale: number;
}

interface Situation {
  position: Stretch;
  state: string;
  durationSeconds: number;
  hasVideo: boolean;
}

/** What a PLAY asks for, or undefined when it just goes on from where the session is. */
export function stretchAsked(headers: ReadonlyMap<string, string>, situation: Situation): Stretch | undefined {
  const { position, state, durationSeconds } = situation;
  const header = headers.get("range");
  const range = header ? parseRange(header) : {};
  if (!range) throw new Refusal(457, "the Range is not understood");
  const scale = situation.hasVideo ? parseScale(headers.get("scale")) : 1;
  const isUnderWay = state === "playing" || state === "paused";
  if (isUnderWay && range.start === undefined && range.end === undefined && scale === position.scale) return undefined;

  const start = range.start ?? (scale < 0 && state === "ready" ? durationSeconds : position.start);
  // Some clients write the film's end into every Range, whichever way they play.
  if (scale < 0)
    return { start: Math.min(start, durationSeconds), end: (range.end ?? 0) < start ? (range.end ?? 0) : 0, scale };

  const end = range.end === undefined || range.end > durationSeconds - END_SLACK_SECONDS ? durationSeconds : range.end;
  if (start > end + END_SLACK_SECONDS || (start >= end && range.start === undefined && state === "ended")) {
    throw new Refusal(457, `the title lasts ${durationSeconds.toFixed(3)} s`, {
      Range: formatRange(0, durationSeconds),
    });
  }
  return { start, end, scale };
}

/** The nearest speed that we can play, which the reply then names (RFC 2326, section 12.34). */
function parseScale(header: string | undefined): number {
  const scale = Number(header?.replace(",", ".") || 1);
  if (!scale) throw new Refusal(400, "the Scale is not a number other than 0");
  return Math.sign(scale) * Math.min(FASTEST, Math.max(SLOWEST, Math.abs(scale)));
}

/** What a track plays of a stretch, from the sample `first`. Off normal speed, sound is left out. */
export function spansOf(
  rtpTrack: RtpTrack,
  first: number,
  stretch: Stretch,
  durationSeconds: number,
  runsJoined: number,
): Iterator<Span, void> {
  const { track } = rtpTrack;
  const { end, scale } = stretch;
  if (scale !== 1 && track.kind === "audio") return spansBetween(rtpTrack, 0, 0, 1);
  if (scale < 0 || scale > 1) return keySpans(rtpTrack, first, stretch);
  return spansBetween(
    rtpTrack,
    first,
    end < durationSeconds ? sampleAt(track, end - Number.EPSILON * end) + 1 : track.samples.count,
    runsJoined,
  );
}

/** Cut where the runs are that all viewers share. The first is never joined, so that it is soon made. */
function* spansBetween({ runStarts }: RtpTrack, first: number, end: number, joined: number): Generator<Span, void> {
  let run = runStarts.findLastIndex((start) => start <= first);
  for (let next = run + 1; Math.max(first, runStarts[run]) < end; next = joined * (1 + Math.floor(run / joined))) {
    yield { first: Math.max(first, runStarts[run]), end: Math.min(end, runStarts[next] ?? end) };
    run = next;
  }
}

function* keySpans({ track }: RtpTrack, first: number, { end, scale }: Stretch): Generator<Span, void> {
  const { keys, count } = track.samples;
  let lastSeconds: number | undefined;
  for (let sample = Math.min(first, count - 1); sample >= 0 && sample < count; sample += Math.sign(scale)) {
    if (!keys[sample]) continue;
    const seconds = presentationSeconds(track, sample);
    if (lastSeconds !== undefined && (seconds - end) / scale > 0) return;
    if (lastSeconds !== undefined && (seconds - lastSeconds) / scale < 1 / KEYS_PER_SECOND) continue;
    lastSeconds = seconds;
    yield { first: sample, end: sample + 1 };
  }
}
