import { Refusal } from "@covey/net";
import { formatRange, parseRange } from "@covey/rtsp";

/** A client may round the duration that we told it, either way. */
const END_SLACK_SECONDS = 0.01;
const [SLOWEST, FASTEST] = [1 / 16, 256];

/** The part of a film being played, in seconds, and how fast. Backwards, it ends before it starts. */
export interface PlayRange {
  start: number;
  end: number;
  scale: number;
}

interface Situation {
  position: PlayRange;
  state: string;
  durationSeconds: number;
  hasVideo: boolean;
}

/** What a PLAY asks for, or undefined when it just goes on from where the session is. */
export function playRangeAsked(headers: ReadonlyMap<string, string>, situation: Situation): PlayRange | undefined {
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
