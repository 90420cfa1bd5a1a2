import { MediaError } from "../mp4/media-error.ts";
import { AssScript } from "./ass.ts";
import { CueList, checkSubtitleSize, parseTimeMs } from "./cues.ts";
import { decodeSubtitles } from "./encodings.ts";
import { fromTagged } from "./markup.ts";

const MAX_LINES = 1_000_000;
/** A line that is meant as a cue's times, even if they cannot be read. */
const TIMING = /^\s{0,20}(-?\d[^\s>]{0,20}:[^\s>]{1,20}?)\s{0,20}-{1,2}>\s{0,20}(\S*)(.*)$/s;

/** Reads SRT, WebVTT, ASS or SSA, told apart by content. Damaged cues are left out, and a file with no other is refused. */
export function readSubtitles(bytes: Buffer, language?: string): CueList {
  checkSubtitleSize(bytes.length);
  // Files that were joined have byte-order marks inside, and some were given Windows line ends twice.
  const lines = decodeSubtitles(bytes, language)
    .replaceAll("\ufeff", "")
    .split(/\r{0,2}\n|\r/, MAX_LINES + 1);
  if (lines.length > MAX_LINES) throw new MediaError("too-large", `it has more than ${MAX_LINES} lines`);
  const first = lines.find((line) => line.trim())?.trim();
  if (!first) throw new MediaError("malformed", "it is empty");

  const list = new CueList();
  const isWebVtt = first.startsWith("WEBVTT");
  if (!isWebVtt && lines.some((line) => /^\[(script info|events)\]/i.test(line))) new AssScript().read(lines, list);
  else readBlocks(lines, isWebVtt, list);
  if (list.cues.length === 0 && (list.fault || !isWebVtt))
    throw new MediaError("malformed", list.fault ?? "it has no SRT, WebVTT or ASS cues");
  return list;
}

/** Goes by the lines of times, since numbers and blank lines are often missing or doubled. */
function readBlocks(lines: readonly string[], isWebVtt: boolean, list: CueList): void {
  const starts = lines.flatMap((line, i) => (TIMING.test(line) ? i : []));
  for (const [n, at] of starts.entries()) {
    const [, start, end, settings] = TIMING.exec(lines[at]) ?? [];
    const body = lines.slice(at + 1, starts[n + 1]);
    // In SRT a blank line may be part of the text. What begins with a number after one is a cue that lost its times.
    const stop = body.findIndex((line, i) => (isWebVtt ? line === "" : !line.trim() && isNumber(body[i + 1])));
    if (stop >= 0) {
      const lost = body
        .splice(stop)
        .findIndex((line, i) => line.includes("-->") || (!isWebVtt && i > 1 && line.trim()));
      if (lost >= 0) list.reject(`line ${at + stop + lost + 2}`, "the times cannot be read");
    } else if (n + 1 < starts.length && isNumber(body.at(-1))) body.pop();
    const times = { startMs: parseTimeMs(start), endMs: parseTimeMs(end) };
    list.add({ ...times, ...fromTagged(body.join("\n"), settings) }, `line ${at + 1}`);
  }
}

function isNumber(line = ""): boolean {
  return /^\d+$/.test(line.trim());
}
