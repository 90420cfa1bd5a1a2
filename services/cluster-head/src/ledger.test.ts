import { UsageReport } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Ledger } from "./ledger.ts";

const report = (sequence: number, path: string) =>
  UsageReport.create({ incarnation: "run", sequence, titles: [{ path, sizeBytes: 9, viewings: 1, watchedBytes: 4 }] });

/** A new leader cannot know of a first period that has left the window. */
const sums = ({ history }: Ledger) => new Set([...history.totals.values()].map(({ firstPeriod: _, ...sum }) => sum));

function flush(ledger: Ledger, records) {
  for (const [name, bytes] of ledger.takeChanges().changes) bytes ? records.set(name, bytes) : records.delete(name);
}

test("repeated reports, changes of leader and a lost store leave the same history as none would", () => {
  const step = fc.constantFrom("a", "b", "repeat", "period", "save", "new leader", "store lost");
  fc.assert(
    fc.property(fc.array(step, { maxLength: 60, size: "max" }), (steps) => {
      const records = new Map();
      const undisturbed = new Ledger(3, new Map());
      let ledger = new Ledger(3, records);
      let last = report(0, "a");
      for (const next of steps) {
        if (next === "a" || next === "b") {
          last = report(last.sequence + 1, next);
          for (const each of [ledger, undisturbed]) each.count(last);
        }
        if (next === "repeat") ledger.count(last);
        if (next === "period") for (const each of [ledger, undisturbed]) each.closePeriod();
        if (next === "store lost") {
          records.clear();
          ledger.rewriteAll();
        }
        if (next === "save" || next === "new leader") flush(ledger, records);
        if (next === "new leader") ledger = new Ledger(3, records);
        expect(new Set(ledger.history.live())).toEqual(new Set(undisturbed.history.live()));
        expect(sums(ledger)).toEqual(sums(undisturbed));
      }
    }),
  );
});

test("the records stay few, however many reports and periods pass", () => {
  const records = new Map();
  const ledger = new Ledger(3, records);
  for (let sequence = 1; sequence <= 3000; sequence++) {
    ledger.count(report(sequence, "a"));
    if (sequence > 1000 && sequence % 4 === 0) ledger.closePeriod();
    flush(ledger, records);
    expect(records.size).toBeLessThan(260);
  }
  expect(records.size).toBe(4);
});

test("a rename leaves the history that the new path would have had all along, also for the next leader", () => {
  const steps = fc.array(fc.constantFrom("old", "new", "other", "period"), { maxLength: 30, size: "max" });
  fc.assert(
    fc.property(steps, steps, (before, after) => {
      const records = new Map();
      const [ledger, undisturbed] = [new Ledger(3, records), new Ledger(3, new Map())];
      let sequence = 0;
      const take = (step, path) => {
        if (step === "period") for (const each of [ledger, undisturbed]) each.closePeriod();
        else undisturbed.count(report(++sequence, step === "old" ? "new" : step));
        if (step !== "period") ledger.count(report(sequence, path));
        flush(ledger, records);
      };
      for (const step of before) take(step, step);
      for (const incarnation of ["m1", "m2"])
        ledger.count(
          UsageReport.create({ incarnation, sequence: 1, renames: [{ from: "old", to: "new", sizeBytes: 9 }] }),
        );
      flush(ledger, records);
      for (const step of after) take(step, step === "old" ? "new" : step);
      for (const each of [ledger, new Ledger(3, records)]) {
        expect(new Set(each.history.live())).toEqual(new Set(undisturbed.history.live()));
        expect(sums(each)).toEqual(sums(undisturbed));
      }
    }),
  );
});
