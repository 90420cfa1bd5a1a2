import { readFileSync } from "node:fs";
import { deflateSync, inflateSync } from "node:zlib";
import fc from "fast-check";
import { expect, test } from "vitest";
import { masterPlaylist, mediaPlaylist } from "../hls/playlists.ts";
import { renditionsOf } from "../hls/renditions.ts";
import { mediaSegment, segmentFromPages } from "../hls/segments.ts";
import { encodeIndex } from "../mp4/index-format.ts";
import { allocateSamples, type MediaIndex } from "../mp4/media-index.ts";
import { playOrder } from "../mp4/play-order.ts";
import { keySampleAt, sampleAt } from "../mp4/timeline.ts";
import { VarintWriter } from "../mp4/varint.ts";
import { indexOf, movie, trak } from "../testing/movies.ts";
import { decodeIndex, encodePagedIndex, pagedPlayOrder, toFormat } from "./convert.ts";
import { decodeHeader, headerIn, type PageEntry, type TrackOutline } from "./header.ts";
import { keyPageAt, pageAt, pagesOf } from "./lookup.ts";
import { decodePage } from "./page.ts";
import { joinPages, PAGE_SAMPLES, pageIn, selectPages, splitPages } from "./page-set.ts";

const small = await indexOf(movie(trak()));
const FILE_BYTES = 2 ** 25;

function indexWith(tracks: { count: number; keyEvery: number; seed: number }[]): MediaIndex {
  const trackOf = ({ count, keyEvery, seed }: (typeof tracks)[0], place: number) => {
    const samples = allocateSamples(count);
    const below = (limit: number) => {
      seed = (seed * 48_271) % 2_147_483_647;
      return seed % limit;
    };
    for (let i = 0; i < count; i++) {
      samples.sizes[i] = below(3000);
      samples.offsets[i] = 3000 * (i * tracks.length + place);
      samples.decodeTimes[i + 1] = samples.decodeTimes[i] + 30 + below(20);
      samples.compositionOffsets[i] = below(25) - 10;
      samples.keys[i] = Number(i % keyEvery === 0);
    }
    return { ...small.tracks[0], id: place + 1, shift: -below(100) - 1, samples };
  };
  return { ...small, tracks: tracks.map(trackOf) };
}

const indexes = fc
  .array(
    fc.record({
      count: fc.oneof(fc.constantFrom(1, PAGE_SAMPLES, PAGE_SAMPLES + 1), fc.integer({ min: 1, max: 3500 })),
      keyEvery: fc.constantFrom(1, 50, PAGE_SAMPLES, 2500),
      seed: fc.integer({ min: 1, max: 2 ** 30 }),
    }),
    { minLength: 1, maxLength: 3 },
  )
  .map(indexWith);

async function paged(index: MediaIndex) {
  const pages = splitPages(await encodePagedIndex(index));
  const read = (track: TrackOutline, entry: PageEntry) => decodePage(track, entry, pageIn(pages, entry.number));
  return { pages, header: headerIn(pages), read };
}

test("an index goes from either format to the other and back, byte for byte", async () => {
  const property = fc.asyncProperty(indexes, async (index) => {
    const [inPages, whole] = [await encodePagedIndex(index), await encodeIndex(index)];
    expect((await toFormat("unpaged", inPages)).equals(whole)).toBe(true);
    expect((await toFormat("paged", whole)).equals(inPages)).toBe(true);
    expect(await pagedPlayOrder(splitPages(inPages), FILE_BYTES, 2 ** 18)).toEqual(
      playOrder(index, FILE_BYTES, 2 ** 18),
    );
  });
  await fc.assert(property, { numRuns: 40 });
});

test("a seek in one page finds what it would in the whole track", async () => {
  const times = fc.array(fc.integer({ min: -1000, max: 150_000 }));
  const property = fc.asyncProperty(indexes, times, async (index, ms) => {
    const { header, read } = await paged(index);
    for (const [i, track] of header.tracks.entries()) {
      const edges = track.pages.flatMap(({ startTicks }) =>
        [-20, -1, 0, 1, 20].map((by) => startTicks + track.shift + by),
      );
      for (const seconds of [...ms, ...edges].map((time) => time / 1000)) {
        expect(sampleAt(read(track, pageAt(track, seconds)), seconds)).toBe(sampleAt(index.tracks[i], seconds));
        expect(keySampleAt(read(track, keyPageAt(track, seconds)), seconds)).toBe(
          keySampleAt(index.tracks[i], seconds),
        );
      }
    }
  });
  await fc.assert(property, { numRuns: 40 });
});

test("playlists and segments are the same from pages as from the whole", async () => {
  const property = fc.asyncProperty(indexes, async (index) => {
    const { header, read } = await paged(index);
    const [outlined, whole] = [renditionsOf(header), renditionsOf(index)];
    const masterOf = (tracks) => masterPlaylist([tracks.map((track) => ({ ...track, folder: "v" }))]);
    expect(masterOf(outlined)).toBe(masterOf(whole));
    for (const [i, rendition] of outlined.entries()) {
      expect(mediaPlaylist(rendition, outlined)).toBe(mediaPlaylist(whole[i], whole));
      const { track, starts } = rendition;
      for (let segment = 0; segment < starts.length - 1; segment++) {
        const pages = pagesOf(track, starts[segment], starts[segment + 1]).map((entry) => read(track, entry));
        const [got, wanted] = [segmentFromPages(rendition, segment, pages), mediaSegment(whole[i], segment)];
        expect(JSON.stringify(got)).toBe(JSON.stringify(wanted));
      }
    }
  });
  await fc.assert(property, { numRuns: 20 });
});

test("a stored index of format 2 opens", async () => {
  const fixture = (path: string) => readFileSync(new URL(`../../../../test/fixtures/${path}`, import.meta.url));
  expect(await decodeIndex(fixture("format-2/film.index"))).toEqual(await indexOf(fixture("format-1/film.mp4")));
});

const long = await paged(indexWith([{ count: 10 * PAGE_SAMPLES, keyEvery: 50, seed: 1 }]));

test("the first pages come with the header, and others come alone", () => {
  const sent = (numbers: number[]) => [...splitPages(selectPages(long.pages, numbers)).keys()];
  expect(sent([0]).slice(0, 3)).toEqual([0, 1, 2]);
  expect(sent([0]).length).toBeLessThan(long.pages.size);
  expect(sent([7, 5])).toEqual([5, 7]);
});

test("a page that is missing, damaged or in another's place is named", async () => {
  const withPage = (bytes: Buffer) => decodeIndex(joinPages(new Map([...long.pages, [2, bytes]])));
  await expect(decodeIndex(selectPages(long.pages, [0]))).rejects.toThrow("of 11 pages");
  await expect(withPage(pageIn(long.pages, 2).subarray(0, -1))).rejects.toThrow("page 2 of the index is damaged");
  await expect(withPage(pageIn(long.pages, 3))).rejects.toThrow("page 2 of the index does not match the header");
  await expect(withPage(deflateSync(Buffer.alloc(2 ** 20)))).rejects.toThrow("page 2 of the index is damaged");
});

test("a header that claims too much is refused before room is made for it", () => {
  const varint = (value: number) => {
    const out = new VarintWriter();
    out.unsigned(value);
    return out.written;
  };
  const plain = inflateSync(pageIn(long.pages, 0));
  const totals = Buffer.concat([varint(10 * PAGE_SAMPLES), varint(long.header.tracks[0].sampleBytes)]);
  const at = plain.indexOf(totals);
  const swollen = Buffer.concat([plain.subarray(0, at), varint(2 ** 40), plain.subarray(at + 2)]);
  expect(() => decodeHeader(deflateSync(swollen))).toThrow("more than 16000000 samples");
  expect(() => decodeHeader(deflateSync(Buffer.alloc(2 ** 25)))).toThrow("header is damaged");
});
