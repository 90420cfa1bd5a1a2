import type { ByteRange } from "@covey/media";
import { Title } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { noise, openForTest, scratchFile } from "../testing/fixtures.ts";
import { gather } from "./gather.ts";
import type { ReadPath } from "./read-path.ts";

const BLOCK = 16;
const film = noise(2000);
const blockOf = (at: number) => Math.floor(at / BLOCK);

/** Gathers from a read path that yields pieces of both kinds, and notes each block that it enters. */
async function gatherFrom(file: number, ranges: ByteRange[], pieceBytes: number) {
  const visited: number[] = [];
  async function* read(_: Title, start: number, end: number) {
    for (let at = start, length = 0; at < end; at += length) {
      if (at === start || at % BLOCK === 0) visited.push(blockOf(at));
      length = Math.min(pieceBytes, end - at, BLOCK - (at % BLOCK));
      yield blockOf(at) % 2 ? { file, position: at, length } : film.subarray(at, at + length);
    }
  }
  function pieceAtHand(_: Title, start: number, end: number) {
    if (blockOf(start) % 3 > 0 || blockOf(end - 1) > blockOf(start)) return undefined;
    visited.push(blockOf(start));
    return { file, position: start, length: end - start };
  }
  const readPath = { blockSize: BLOCK, read, pieceAtHand } as unknown as ReadPath;
  return { visited, results: await gather(readPath, Title.create(), ranges, new AbortController()) };
}

const length = fc.nat(40);
const pieceBytes = fc.integer({ min: 1, max: BLOCK });

test("each range gets its own bytes, though ranges overlap, go backwards or are empty", async () => {
  const file = openForTest(scratchFile(film));
  const range = fc.tuple(fc.nat(100), length).map(([start, bytes]) => ({ start, end: start + bytes }));
  await fc.assert(
    fc.asyncProperty(fc.array(range), pieceBytes, async (ranges, size) => {
      const { results } = await gatherFrom(file, ranges, size);
      expect(results).toEqual(ranges.map(({ start, end }) => film.subarray(start, end)));
    }),
  );
});

test("ascending ranges visit each block that they need once, and no other", async () => {
  const file = openForTest(scratchFile(film));
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(length, length), { maxLength: 20 }), pieceBytes, async (steps, size) => {
      let end = 0;
      const ranges = steps.map(([gap, bytes]) => {
        end += gap + bytes;
        return { start: end - bytes, end };
      });
      const needed = ranges.flatMap(({ start, end }) =>
        Array.from({ length: end - start }, (_, i) => blockOf(start + i)),
      );
      expect((await gatherFrom(file, ranges, size)).visited).toEqual([...new Set(needed)]);
    }),
    { numRuns: 500 },
  );
});
