import { cutIntoBlocks, RollingSearch, rollingChecksum, strongHash } from "@covey/library";
import { Holding, Likeness } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { noise } from "../testing/fixtures.ts";
import { Donor } from "./donor.ts";
import { Lookalikes, likenessOf } from "./lookalikes.ts";
import { Match } from "./match.ts";
import { pieceBytesFor } from "./pieces.ts";

const supply = noise(6_000_000);
const BLOCK = 128 * 1024;

/** Recovers a whole file from a donor, checks each byte, and says what it cost. */
async function recover(file, old, { ranges = [0, old.length], likeness = Likeness.EARLIER_VERSION } = {}) {
  const holding = Holding.create({ path: "a", sizeBytes: old.length, ranges });
  const read = async ({ start, end }, into) => void old.copy(into, 0, start, end);
  const match = new Match(file.length, [new Donor(holding, likeness, [{ holding, read }])]);
  const cost = { fetched: file.length, questions: 0, hashBytes: 0 };
  const describe = async (asked) => {
    cost.questions++;
    cost.hashBytes += 32 * asked.length;
    return asked.map((range) => {
      expect(range.start >= 0 && range.start < range.end && range.end <= file.length).toBe(true);
      const bytes = file.subarray(range.start, range.end);
      return { start: range.start, end: range.end, hash: strongHash(bytes), rolling: rollingChecksum(bytes) };
    });
  };
  for (const range of cutIntoBlocks({ start: 0, end: file.length }, BLOCK)) {
    for (const { piece, bytes } of await match.recover(range, describe)) {
      expect(bytes.equals(file.subarray(piece.start, piece.end))).toBe(true);
      cost.fetched -= bytes.length;
    }
  }
  return cost;
}

const edits = fc.array(fc.tuple(fc.nat(999), fc.nat(300_000), fc.nat(50_000)), { maxLength: 3 });
function edited(old, steps) {
  return steps.reduce((file, [place, cut, added], i) => {
    const at = Math.floor((place * file.length) / 1000);
    const fresh = supply.subarray(5_000_000 + 100_000 * i).subarray(0, added);
    return Buffer.concat([file.subarray(0, at), fresh, file.subarray(at + cut)]);
  }, old);
}

test("after any cuts and insertions, little more than the new bytes is left to fetch", async () => {
  const old = supply.subarray(0, 2_000_000);
  await fc.assert(
    fc.asyncProperty(edits, async (steps) => {
      const file = edited(old, steps);
      const added = steps.reduce((sum, step) => sum + step[2], 0);
      expect((await recover(file, old)).fetched).toBeLessThanOrEqual(
        added + 3 * steps.length * pieceBytesFor(file.length),
      );
    }),
    { numRuns: 25 },
  );
});

test("whatever part of a donor is held, no wrong byte comes out", async () => {
  const old = Buffer.concat([supply.subarray(0, 300_000), Buffer.alloc(200_000), supply.subarray(0, 300_000)]);
  await fc.assert(
    fc.asyncProperty(edits, fc.uniqueArray(fc.nat(old.length), { maxLength: 8 }), async (steps, bounds) => {
      const file = edited(old, steps);
      const { fetched } = await recover(file, old, { ranges: bounds.sort((a, b) => a - b) });
      expect(fetched).toSatisfy((bytes) => bytes >= 0 && bytes <= file.length);
    }),
    { numRuns: 25 },
  );
});

test("a film that has lost both ends is found however far it has moved", async () => {
  expect((await recover(supply.subarray(3_000_001, 4_000_000), supply)).fetched).toBe(0);
});

test("an equal file costs one hash a block, and an unrelated one a few questions", async () => {
  const [a, b] = [supply.subarray(0, 16 * BLOCK), supply.subarray(16 * BLOCK, 32 * BLOCK)];
  expect(await recover(a, a)).toEqual({ fetched: 0, questions: 16, hashBytes: 16 * 32 });
  expect(await recover(a, b, { likeness: Likeness.POSSIBLE })).toMatchObject({ fetched: a.length, questions: 1 });
  expect((await recover(a, b)).questions).toBeLessThanOrEqual(4);
});

test("a rolling search meets a piece at its first offset", () => {
  fc.assert(
    fc.property(fc.nat(500), fc.integer({ min: 8, max: 99 }), (offset, length) => {
      const sum = rollingChecksum(supply.subarray(offset, offset + length));
      expect(new RollingSearch([sum], length).find(supply.subarray(0, offset + length), 0)).toEqual({ offset, sum });
    }),
  );
});

test("among a thousand titles of one size, a renamed one finds its old self first", () => {
  const title = (path, modifiedMs) => ({ path, version: "1", sizeBytes: 5000, modifiedMs, tree: "" });
  const held = new Lookalikes();
  for (let i = 0; i < 1000; i++) held.add(title(`term/${i}.mp4`, 1 + i), true);
  for (const wanted of [title("autumn/777.mp4", 0), title("other.mp4", 778)])
    expect(held.find(wanted, (other) => likenessOf(other, wanted, true))[0].title.path).toBe("term/777.mp4");
});
