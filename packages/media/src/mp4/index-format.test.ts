import fc from "fast-check";
import { expect, test } from "vitest";
import { indexOf, movie, trak } from "../testing/movies.ts";
import { decodeIndex, encodeIndex } from "./index-format.ts";
import { allocateSamples, indexMemoryBytes, type MediaIndex } from "./media-index.ts";

type Row = [offset: number, sizeBytes: number, duration: number, composition: number, key: boolean];

const small = await indexOf(movie(trak()));

function indexWith(rows: Row[]): MediaIndex {
  const samples = allocateSamples(rows.length);
  for (const [i, [offset, sizeBytes, duration, composition, key]] of rows.entries()) {
    samples.offsets[i] = offset;
    samples.sizes[i] = sizeBytes;
    samples.decodeTimes[i + 1] = samples.decodeTimes[i] + duration;
    samples.compositionOffsets[i] = composition;
    samples.keys[i] = Number(key);
  }
  return { ...small, tags: { title: "Été" }, tracks: [{ ...small.tracks[0], shift: -(2 ** 40), samples }] };
}

test("any values come back whole", async () => {
  const upTo = (max: number) => fc.integer({ min: 0, max });
  const row = fc.tuple(upTo(2 ** 50), upTo(2 ** 32 - 1), upTo(2 ** 45), fc.integer(), fc.boolean());
  await fc.assert(
    fc.asyncProperty(fc.array(row), async (rows) => {
      expect(await decodeIndex(await encodeIndex(indexWith(rows)))).toEqual(indexWith(rows));
    }),
  );
});

test("a film takes a few bytes a sample when stored, and 25 in memory", async () => {
  let offset = 0;
  const sizes = fc.sample(fc.noBias(fc.tuple(fc.nat(30_000), fc.nat(800))), 10_000);
  const index = indexWith(
    sizes.map(([sizeBytes, audioBytes], i) => {
      offset += sizeBytes + audioBytes;
      return [offset - sizeBytes, sizeBytes, 1001, (i % 3) * 1001, i % 48 === 0];
    }),
  );
  expect((await encodeIndex(index)).length / sizes.length).toBeLessThan(4.5);
  expect(indexMemoryBytes(index) / sizes.length).toBeCloseTo(25, 0);
});

test("another format version, other bytes and damage are each named", async () => {
  const stored = await encodeIndex(small);
  const withByte = (at: number, value: number) => Buffer.from(stored).fill(value, at, at + 1);
  await expect(decodeIndex(withByte(4, 2))).rejects.toThrow("has format 2, not 1");
  await expect(decodeIndex(Buffer.from("{}"))).rejects.toThrow("not a stored index");
  await expect(decodeIndex(withByte(20, stored[20] ^ 0xff))).rejects.toThrow("damaged");
  await expect(decodeIndex(stored.subarray(0, -1))).rejects.toThrow("damaged");
});
