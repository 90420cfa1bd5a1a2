import { setImmediate as turn } from "node:timers/promises";
import { flatDeadline } from "@covey/policy";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Job } from "./job.ts";

const [PIECES, PIECE_BYTES] = [20, 100];
const SIZE = PIECES * PIECE_BYTES;

test("a job is as urgent as its most urgent bytes, whatever it has been told to repeat", async () => {
  const cases = fc.record({
    lost: fc.array(fc.boolean(), { maxLength: PIECES - 1 }),
    arrivedShare: fc.double({ min: 0, max: 1, noNaN: true }),
  });
  const property = fc.asyncProperty(cases, async ({ lost, arrivedShare }) => {
    const read = ({ start, end }) => [{ data: Buffer.alloc(end - start) }];
    const parts = { site: "", limits: [], read, onChange() {}, count() {} };
    const job = new Job(parts, [{ start: 0, end: SIZE }], flatDeadline("play"));
    await turn();
    const repeats = lost.map(() => job.take(PIECE_BYTES)).filter((_, i) => lost[i]);
    for (const piece of repeats) job.repeat(piece);
    const from = Math.floor(arrivedShare * lost.length * PIECE_BYTES);
    job.deadline = { ...job.deadline, from };

    const awaited = [];
    while (job.hasBytes && job.isPressing(0)) awaited.push(job.take(PIECE_BYTES).position);
    const rest = [];
    while (job.hasBytes) rest.push(job.take(PIECE_BYTES).position);

    const owed = Array.from({ length: PIECES }, (_, i) => i * PIECE_BYTES).filter((_, i) => lost[i] ?? true);
    expect(awaited).toEqual(owed.filter((position) => position + PIECE_BYTES > from));
    expect(rest).toEqual(owed.filter((position) => position + PIECE_BYTES <= from));
  });
  await fc.assert(property, { seed: 1 });
});
