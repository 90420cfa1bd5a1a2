import { readFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { expect } from "vitest";

export const MIB = 2 ** 20;

export interface Figure {
  name: string;
  value: number;
  unit: string;
  /** The target, if there is one: the value must be less than this. */
  under?: number;
}

/** One dimension of a workload, which the variable COVEY_BENCH_NAME overrides. */
export function dimension(name: string, standard: number): number {
  const variable = `COVEY_BENCH_${name}`;
  const text = process.env[variable] ?? `${standard}`;
  if (!/^[1-9]\d*$/.test(text)) throw new Error(`${variable}: expected a whole number above 0, got "${text}"`);
  return Number(text);
}

/** The most memory that a process has had resident since it started. */
export function peakResidentBytes(pid: number | undefined): number {
  if (process.platform !== "linux") throw new Error("peak memory is read from /proc, which needs Linux");
  return 1024 * Number(/^VmHWM:\s*(\d+) kB/m.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]);
}

/** Prints the figures beside their targets, and fails the benchmark if any is missed. */
export function report(workload: string, figures: Figure[]): void {
  const missed = figures.filter(({ value, under }) => under !== undefined && !(value < under));
  const width = Math.max(...figures.map(({ name }) => name.length));
  const rows = figures.map((figure) => {
    const { name, value, unit, under } = figure;
    const target = under === undefined ? "" : `target under ${under}: ${missed.includes(figure) ? "MISSED" : "met"}`;
    return `  ${name.padEnd(width)} ${value.toFixed(1).padStart(9)} ${unit.padEnd(6)} ${target}`.trimEnd();
  });
  const machine = `${availableParallelism()} x ${cpus()[0]?.model}, ${process.platform}, Node ${process.version}`;
  console.log(["", workload, machine, "", ...rows, ""].join("\n"));
  expect(missed, "missed targets").toEqual([]);
}
