import fc from "fast-check";
import { expect, test } from "vitest";
import { cutIntoBlocks, locate } from "./ranges.ts";

const range = fc.tuple(fc.nat(200), fc.nat(50)).map(([start, length]) => ({ start, end: start + length }));
const positionsIn = ({ start, end }: { start: number; end: number }) =>
  Array.from({ length: end - start }, (_, i) => start + i);

test("a range's shares of blocks are its bytes in order, each within its block", () => {
  fc.assert(
    fc.property(range, fc.integer({ min: 1, max: 32 }), (whole, blockSize) => {
      const shares = cutIntoBlocks(whole, blockSize);
      expect(shares.flatMap((share) => positionsIn(share).map((at) => [at, share.block]))).toEqual(
        positionsIn(whole).map((at) => [at, Math.floor(at / blockSize)]),
      );
    }),
  );
});

test("each byte is located however the chunks are cut", async () => {
  await fc.assert(
    fc.asyncProperty(fc.array(range), fc.integer({ min: 1, max: 80 }), async (ranges, chunkBytes) => {
      const sent = ranges.flatMap(positionsIn);
      async function* chunks() {
        for (let at = 0; at < sent.length; at += chunkBytes)
          yield { data: Buffer.from(sent.slice(at, at + chunkBytes)) };
      }
      const found: number[] = [];
      for await (const { position, bytes } of locate(ranges, chunks()))
        found.push(...positionsIn({ start: position, end: position + bytes.length }));
      expect(found).toEqual(sent);
    }),
  );
});
