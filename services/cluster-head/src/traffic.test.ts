import { Heartbeat, SavedTraffic } from "@covey/proto";
import { expect, test } from "vitest";
import { RANGE_NAMES, Traffic } from "./traffic.ts";

const START_MS = 1_800_000_000_000;
const beat = (incarnation: string, uplinkBytes: number) =>
  Heartbeat.create({ member: { id: "m1", incarnation }, uplinkBytes });

test("a steady rate shows as steady, however heartbeats fall among the steps", () => {
  const traffic = new Traffic(undefined, START_MS);
  for (let ms = 0; ms < 30_000; ms += 930) traffic.hear(beat("a", 5 * ms), START_MS + ms);
  for (const ms of [20_000, 23_300, 29_900]) expect(traffic.linkRate(START_MS + ms)).toBe(5000);
});

test("each byte counts once, through a killed head and a restarted member", () => {
  const first = new Traffic(undefined, START_MS);
  first.hear(beat("a", 100), START_MS);
  const stored = first.encode();
  first.hear(beat("a", 150), START_MS + 1000);
  const second = new Traffic(stored, START_MS + 5000);
  second.hear(beat("a", 200), START_MS + 5000);
  second.hear(beat("b", 30), START_MS + 9000);
  expect(second.totals).toMatchObject({ timeMs: START_MS, uplinkBytes: 230 });
});

test("five weeks of traffic keep the record small, and every range is stored", () => {
  const traffic = new Traffic(undefined, START_MS);
  const endMs = START_MS + 35 * 86_400_000;
  for (let ms = START_MS; ms <= endMs; ms += 60_000) traffic.hear(beat("a", ms - START_MS), ms);
  expect(traffic.encode().length).toBeLessThan(64 * 1024);
  const loaded = new Traffic(traffic.encode(), endMs);
  for (const range of RANGE_NAMES) {
    const { samples, stepMs } = loaded.view(range, endMs);
    expect(samples[0].uplinkBytes).toBe(stepMs);
  }
}, 20_000);

test("a record of another format is ignored", () => {
  const record = SavedTraffic.encode(SavedTraffic.create({ format: 2, totals: { servedBytes: 9 } })).finish();
  expect(new Traffic(record, START_MS).totals.servedBytes).toBe(0);
});
