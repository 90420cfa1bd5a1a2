import { leadTrack } from "../mp4/frames.ts";
import { decodeIndex as decodeUnpaged, encodeIndex } from "../mp4/index-format.ts";
import { MediaError } from "../mp4/media-error.ts";
import { allocateSamples, type MediaIndex, type Track } from "../mp4/media-index.ts";
import { BlockNeeds, type BlockOrder } from "../mp4/play-order.ts";
import { noRest, type Rest } from "../rest.ts";
import { decodeHeader, encodeHeader, headerIn, type TrackOutline } from "./header.ts";
import { decodePage, encodePage, withSamples } from "./page.ts";
import { HEADER_PAGE, type IndexPages, isPaged, joinPages, PAGE_SAMPLES, pageIn, splitPages } from "./page-set.ts";

// Work on all of an index's pages.

export async function encodePagedIndex(index: MediaIndex, rest = noRest): Promise<Buffer> {
  const header = await encodeHeader(index, rest);
  const pages: IndexPages = new Map([[HEADER_PAGE, header]]);
  for (const [i, track] of decodeHeader(header).tracks.entries()) {
    for (const entry of track.pages) {
      await rest();
      pages.set(entry.number, encodePage(index.tracks[i].samples, entry));
    }
  }
  return joinPages(pages);
}

/** A whole stored index, of either format. */
export async function decodeIndex(bytes: Buffer, rest = noRest): Promise<MediaIndex> {
  return isPaged(bytes) ? decodePagedIndex(splitPages(bytes), rest) : decodeUnpaged(bytes, rest);
}

/** A whole stored index, in pages or in one piece. */
export async function toFormat(format: "paged" | "unpaged", bytes: Buffer, rest = noRest): Promise<Buffer> {
  if (isPaged(bytes) === (format === "paged")) return bytes;
  return (format === "paged" ? encodePagedIndex : encodeIndex)(await decodeIndex(bytes, rest), rest);
}

export async function decodePagedIndex(pages: IndexPages, rest = noRest): Promise<MediaIndex> {
  const { tracks, pageCount, ...movie } = headerIn(pages);
  if (pages.size !== pageCount) throw new MediaError("malformed", `the index has ${pages.size} of ${pageCount} pages`);
  const whole = tracks.map((track) => withSamples(track, allocateSamples(track.sampleCount)));
  await decodeEach(tracks, pages, rest, ({ samples }, i) => {
    for (const column of ["offsets", "sizes", "decodeTimes", "compositionOffsets", "keys"] as const)
      whole[i].samples[column].set(samples[column], samples.first);
  });
  return { ...movie, tracks: whole };
}

/** As `playOrder`, with one page in memory at a time. */
export async function pagedPlayOrder(
  pages: IndexPages,
  sizeBytes: number,
  blockSize: number,
  rest = noRest,
): Promise<BlockOrder> {
  const header = headerIn(pages);
  const needs = new BlockNeeds(header, sizeBytes, blockSize);
  await decodeEach(header.tracks, pages, rest, (page) => needs.add(page));
  return needs.order(leadTrack(header).pages[0].offset);
}

async function decodeEach(
  tracks: readonly TrackOutline[],
  pages: IndexPages,
  rest: Rest,
  take: (page: Track, track: number) => void,
): Promise<void> {
  // Each page is decoded over the last, so `take` must not keep it.
  const spare = allocateSamples(PAGE_SAMPLES);
  for (const [i, track] of tracks.entries()) {
    for (const entry of track.pages) {
      await rest();
      take(decodePage(track, entry, pageIn(pages, entry.number), spare), i);
    }
  }
}
