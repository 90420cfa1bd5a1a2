import fc from "fast-check";
import { expect, test } from "vitest";
import { box, indexOf, movie, rows, trak } from "../testing/movies.ts";
import { playOrder } from "./play-order.ts";

// Two tracks that are not interleaved, with one 100-byte block a sample; moov follows in block 10.
const trackFrom = (id: number, offset: number) =>
  trak({ id, sizes: box("stsz", 0, 100, 3), offsets: rows("stco", [offset]) });
const file = movie(trackFrom(1, 100), trackFrom(2, 600));
const index = await indexOf(file);

test("the header comes first, then both tracks by time, then what no player reads", () => {
  const moovBlocks = Array.from({ length: Math.ceil(file.length / 100) - 10 }, (_, i) => 10 + i);
  expect([...playOrder(index, file.length, 100).blocks]).toEqual([0, ...moovBlocks, 1, 6, 2, 7, 3, 8, 4, 5, 9]);
});

test("every block appears once, whatever the block size", () => {
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 3000 }), (blockSize) => {
      const blocks = new Array(Math.ceil(file.length / blockSize)).keys();
      expect([...playOrder(index, file.length, blockSize).blocks.sort()]).toEqual([...blocks]);
    }),
  );
});
