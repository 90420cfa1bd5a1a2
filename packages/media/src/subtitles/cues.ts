import { MediaError } from "../mp4/media-error.ts";

export const MAX_SUBTITLE_BYTES = 8 * 2 ** 20;
export const MAX_CUES = 100_000;
/** The rest of a longer cue is dropped. */
export const MAX_CUE_CHARACTERS = 4096;
const MAX_MS = 1000 * 3_600_000;

/** Times are on the film's presentation timeline. */
export interface Cue {
  startMs: number;
  endMs: number;
  /** WebVTT cue text, as `markup.ts` makes it. */
  text: string;
  /** WebVTT cue settings, likewise. */
  settings: string;
}

export function checkSubtitleSize(bytes: number): void {
  if (bytes > MAX_SUBTITLE_BYTES) throw new MediaError("too-large", "it is over the limit of 8 MiB for subtitles");
}

/** Collects the cues of one track, and remembers the first that had to be left out. */
export class CueList {
  readonly cues: Cue[] = [];
  fault: string | undefined;

  /** `place` is where the cue is, such as "line 12". A time that could not be read is NaN. */
  add(cue: Cue, place: string): void {
    if (!(cue.startMs < MAX_MS && cue.endMs < MAX_MS)) this.reject(place, "the times cannot be read");
    else if (cue.endMs < cue.startMs) this.reject(place, "the cue ends before it starts");
    else if (cue.text && cue.endMs > Math.max(0, cue.startMs)) this.cues.push(cue);
    if (this.cues.length > MAX_CUES) throw new MediaError("too-large", `it has more than ${MAX_CUES} cues`);
  }

  reject(place: string, cause: string): void {
    this.fault ??= `${place}: ${cause}`;
  }
}

/** Hours and the fraction are optional. Tools put a comma, a full stop or a colon before the fraction. */
const TIME = /^(-?)(?:(\d{1,4}):)?(\d{1,3}):(\d{1,3})(?:[,.:](\d{1,9}))?$/;

export function parseTimeMs(text: string): number {
  const [, minus, hours = 0, minutes, seconds, fraction = 0] = TIME.exec(text.trim()) ?? [];
  const whole = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
  return (minus ? -1 : 1) * Math.round(1000 * (whole + Number(`0.${fraction}`)));
}

export function writeWebVtt(cues: readonly Cue[]): string {
  const blocks = cues
    .toSorted((a, b) => a.startMs - b.startMs)
    .map(({ startMs, endMs, settings, text }) => {
      const timing = `${formatTime(startMs)} --> ${formatTime(endMs)} ${settings}`;
      return `${timing.trimEnd()}\n${text}\n\n`;
    });
  return `WEBVTT\n\n${blocks.join("")}`;
}

function formatTime(timeMs: number): string {
  const ms = Math.max(0, Math.round(timeMs));
  const hours = `${Math.floor(ms / 3_600_000)}`.padStart(2, "0");
  return `${hours}:${new Date(ms).toISOString().slice(14, 23)}`;
}
