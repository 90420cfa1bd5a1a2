import {
  boundsOf,
  decodeSeconds,
  isKeySample,
  keyPageAt,
  keySampleAt,
  type PageEntry,
  pageAt,
  pagesOf,
  presentationSeconds,
  sampleAt,
  type Track,
  type TrackOutline,
} from "@covey/media";
import { Urgency } from "@covey/proto";
import type { TitleIndex } from "../../indexes/title-index.ts";
import type { PlayRange } from "./play-range.ts";

const RUN_SECONDS = 0.5;
const RUN_BYTES = 512 * 1024;
/** A Range is written to the millisecond, so a client that echoes one may name a time just before its key frame. */
const ROUNDING_SECONDS = 0.001;
/** Key frames are large, so fast play sends no more than this many a second. */
const KEYS_PER_SECOND = 8;
/** Around a seek, where its key frame and its first runs are likely to lie. */
const [BEFORE_SECONDS, AFTER_SECONDS] = [10, 4];
/** Fast play reads the index one page further ahead for each so many times the normal speed. */
const SCALE_A_PAGE = 16;

/** Consecutive samples of a track, from `first` up to `end`, and the page of the index that they lie in. */
export interface Span {
  first: number;
  end: number;
  page: Track;
}

/** In place of a span whose page is not at hand: it loads the page. After a failure it is given again. */
type PageWait = () => Promise<void>;
export type Spans = Generator<Span | PageWait, void>;

const runStarts = new WeakMap<Track, number[]>();

/** Where play really starts when `seconds` is asked for: the time of a key frame, and each track's first sample. */
export async function findStart(
  index: TitleIndex,
  tracks: readonly TrackOutline[],
  seconds: number,
): Promise<{ seconds: number; samples: number[] }> {
  // All at once, or the sound's page would wait a round trip for the picture's.
  for (const track of tracks) {
    const around = [seconds - BEFORE_SECONDS, seconds, seconds + AFTER_SECONDS].map((time) => pageAt(track, time));
    index.prefetch(track, around, Urgency.UNSPECIFIED);
  }
  const locate = async (track: TrackOutline, time: number, findPage = keyPageAt, findSample = keySampleAt) => {
    const [page] = await index.pages(track, [findPage(track, time)]);
    const sample = findSample(page, time);
    return { sample, shown: presentationSeconds(page, sample) };
  };
  const lead = tracks.find((track) => track.kind === "video") ?? tracks[0];
  const keySeconds = (await locate(lead, seconds + ROUNDING_SECONDS)).shown;
  const from = Math.min(keySeconds, seconds + ROUNDING_SECONDS);
  const firsts = await Promise.all(
    tracks.map((track) => {
      // From the top, sound needs the frames that prime its decoder, which lie before time 0.
      if (track.kind === "audio" && seconds === 0)
        return locate(track, Math.min(from, 0) - RUN_SECONDS, pageAt, sampleAt);
      const isOver = track !== lead && from >= track.endSeconds;
      return isOver ? { sample: track.sampleCount, shown: Number.POSITIVE_INFINITY } : locate(track, from);
    }),
  );
  // The picture may begin late; what else there is plays meanwhile, and mere emptiness is skipped.
  const start = keySeconds <= from ? keySeconds : Math.max(seconds, Math.min(...firsts.map(({ shown }) => shown)));
  return { seconds: Math.max(0, start), samples: firsts.map(({ sample }) => sample) };
}

/** What a track plays of a range, from the sample `first`. Off normal speed, sound is left out. */
export function* spansOf(
  index: TitleIndex,
  track: TrackOutline,
  first: number,
  playRange: PlayRange,
  runsJoined: number,
): Spans {
  const { end, scale } = playRange;
  if (scale !== 1 && track.kind === "audio") return;
  if (scale < 0 || scale > 1) return yield* keySpans(index, track, Math.min(first, track.sampleCount - 1), playRange);

  const lastSeconds = end < index.header.durationSeconds ? end - Number.EPSILON * end : Number.POSITIVE_INFINITY;
  const last = pageAt(track, lastSeconds);
  const entries = pagesOf(track, first, track.sampleCount).filter(({ place }) => place <= last.place);
  for (const [i, entry] of entries.entries()) {
    const page = yield* pageOf(index, track, entry);
    index.prefetch(track, entries.slice(i + 1, i + 2));
    yield* runsBetween(page, first, sampleAt(page, lastSeconds) + 1, runsJoined);
  }
}

/** Cut where the runs are that all viewers share. The one with `first` is never joined, so that it is soon made. */
function* runsBetween(page: Track, first: number, end: number, joined: number): Spans {
  const starts = runStarts.get(page) ?? cutRuns(page);
  runStarts.set(page, starts);
  let run = Math.max(
    0,
    starts.findLastIndex((start) => start <= first),
  );
  while (Math.max(first, starts[run]) < end) {
    const next = starts[run] <= first ? run + 1 : joined * (1 + Math.floor(run / joined));
    yield { first: Math.max(first, starts[run]), end: Math.min(end, starts[next] ?? end), page };
    run = next;
  }
}

/** The first sample of each run, and then the page's end. */
function cutRuns(page: Track): number[] {
  const { first, end } = boundsOf(page);
  const starts = [first];
  let bytes = 0;
  for (let sample = first; sample < end; sample++) {
    if (
      bytes >= RUN_BYTES ||
      decodeSeconds(page, sample) - decodeSeconds(page, starts[starts.length - 1]) >= RUN_SECONDS
    ) {
      starts.push(sample);
      bytes = 0;
    }
    bytes += page.samples.sizes[sample - first];
  }
  return [...starts, end];
}

function* keySpans(index: TitleIndex, track: TrackOutline, first: number, { end, scale }: PlayRange): Spans {
  const all = scale > 0 ? pagesOf(track, first, track.sampleCount) : pagesOf(track, 0, first + 1).reverse();
  const entries = all.filter(({ keyTicks }) => keyTicks !== undefined);
  let lastSeconds: number | undefined;
  for (const [i, entry] of entries.entries()) {
    const page = yield* pageOf(index, track, entry);
    index.prefetch(track, entries.slice(i + 1, i + 1 + Math.ceil(Math.abs(scale) / SCALE_A_PAGE)));
    const bounds = boundsOf(page);
    const from = Math.min(bounds.end - 1, Math.max(bounds.first, first));
    for (let sample = from; sample >= bounds.first && sample < bounds.end; sample += Math.sign(scale)) {
      if (!isKeySample(page, sample)) continue;
      const seconds = presentationSeconds(page, sample);
      if (lastSeconds !== undefined && (seconds - end) / scale > 0) return;
      if (lastSeconds !== undefined && (seconds - lastSeconds) / scale < 1 / KEYS_PER_SECOND) continue;
      lastSeconds = seconds;
      yield { first: sample, end: sample + 1, page };
    }
  }
}

function* pageOf(index: TitleIndex, track: TrackOutline, entry: PageEntry): Generator<PageWait, Track> {
  let page = index.atHand(entry);
  while (!page) {
    yield async () => {
      [page] = await index.pages(track, [entry]);
    };
  }
  return page;
}
