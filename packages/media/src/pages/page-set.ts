import { MAGIC } from "../mp4/index-fields.ts";
import { LIMITS } from "../mp4/limits.ts";
import { MediaError } from "../mp4/media-error.ts";
import { VarintReader, VarintWriter } from "../mp4/varint.ts";

// An index of format 2 is the magic, the number, and then pages, each behind its own number and length. A file has
// them all, and a message has those that were asked for.
const PREFIX = Buffer.concat([MAGIC, Buffer.of(2)]);

/** About 3 kB, and half a minute of a usual track. */
export const PAGE_SAMPLES = 1024;
/** Pages of samples follow it, in the order that they begin to play. */
export const HEADER_PAGE = 0;
export const MAX_PAGES = 1 + LIMITS.samples / PAGE_SAMPLES + LIMITS.tracks;
/** The first minute of a usual film, and the whole of a clip. */
const OPENING_BYTES = 16_000;

/** Some or all of an index's pages, still encoded, by number. */
export type IndexPages = Map<number, Buffer>;

export function isPaged(index: Buffer): boolean {
  return index.subarray(0, PREFIX.length).equals(PREFIX);
}

export function joinPages(pages: IndexPages): Buffer {
  const out = new VarintWriter([...pages.values()].reduce((sum, { length }) => sum + length + 16, PREFIX.length));
  out.raw(PREFIX);
  for (const [number, bytes] of [...pages].sort(([a], [b]) => a - b)) {
    out.unsigned(number);
    out.blob(bytes);
  }
  return out.written;
}

/** The pages are views of `index`. */
export function splitPages(index: Buffer): IndexPages {
  if (!isPaged(index)) throw new MediaError("malformed", "this is not an index in pages");
  const input = new VarintReader(index.subarray(PREFIX.length), "the stored index");
  const pages: IndexPages = new Map();
  while (input.remaining > 0) {
    const number = input.unsigned();
    if (number >= MAX_PAGES || pages.has(number)) throw new MediaError("malformed", "the stored index is damaged");
    pages.set(number, input.blob());
  }
  return pages;
}

export function pageIn(pages: IndexPages, number: number): Buffer {
  const page = pages.get(number);
  if (!page) throw new MediaError("malformed", `the index lacks page ${number}`);
  return page;
}

/** The message for a request. The first pages go with the header, so that play from the start takes one round trip. */
export function selectPages(pages: IndexPages, numbers: readonly number[]): Buffer {
  const selected = new Map(numbers.map((number) => [number, pageIn(pages, number)]));
  for (let number = HEADER_PAGE + 1, bytes = 0; selected.has(HEADER_PAGE) && pages.has(number); number++) {
    bytes += pageIn(pages, number).length;
    if (bytes > OPENING_BYTES) break;
    selected.set(number, pageIn(pages, number));
  }
  return joinPages(selected);
}
