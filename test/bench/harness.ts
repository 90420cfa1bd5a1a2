import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { cpus } from "node:os";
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

/** A process and its descendants. */
function familyOf(pid: number): number[] {
  const children = readdirSync(`/proc/${pid}/task`).flatMap((task) =>
    readFileSync(`/proc/${pid}/task/${task}/children`, "utf8").split(" ").filter(Boolean),
  );
  return [pid, ...children.flatMap((child) => familyOf(Number(child)))];
}

/** User and system time, of all threads and descendants. */
export function cpuSeconds(pid: number): number {
  const ticksOf = (member: number) =>
    readFileSync(`/proc/${member}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13);
  return (
    familyOf(pid)
      .flatMap(ticksOf)
      .reduce((sum, ticks) => sum + Number(ticks), 0) / 100
  );
}

/** Gives a server the first core, and this process, the load that it starts and any others the second. */
export function pin(serverPid: number, ...otherPids: number[]): void {
  const move = (pid: number, core: number) =>
    execFileSync("taskset", ["-apc", `${core}`, `${pid}`], { stdio: "ignore" });
  for (const pid of familyOf(serverPid)) move(pid, 0);
  for (const pid of [process.pid, ...otherPids]) move(pid, 1);
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Measures each contender in turn, several times over, and gives the medians. */
export async function alternate<Contender>(
  contenders: Record<string, Contender>,
  measure: (contender: Contender) => Promise<number>,
): Promise<Record<string, number>> {
  const runs = Object.fromEntries(Object.keys(contenders).map((name) => [name, [] as number[]]));
  for (let round = 0; round < dimension("ROUNDS", 5); round++) {
    for (const [name, contender] of Object.entries(contenders)) runs[name].push(await measure(contender));
  }
  return Object.fromEntries(Object.entries(runs).map(([name, values]) => [name, median(values)]));
}

export const describeMachine = () =>
  `${cpus().length} x ${cpus()[0]?.model}, ${process.platform}, Node ${process.version}`;

/** A table for the docs: columns of names, and then columns of figures. With no rows, its text is empty. */
export class MarkdownTable {
  readonly #head: string[];
  readonly #rows: string[] = [];

  constructor(names: string[], figures: string[]) {
    const alignments = [...names.map(() => "---"), ...figures.map(() => "--:")];
    this.#head = [`| ${[...names, ...figures].join(" | ")} |`, `|${alignments.join("|")}|`];
  }

  add(...cells: (string | number)[]) {
    this.#rows.push(`| ${cells.join(" | ")} |`);
  }

  toString() {
    return this.#rows.length > 0 ? [...this.#head, ...this.#rows].join("\n") : "";
  }
}

/** Prints the figures beside their targets, and fails the benchmark if any is missed. */
export function report(workload: string, figures: Figure[]): void {
  const missed = figures.filter(({ value, under }) => under !== undefined && !(value < under));
  const width = Math.max(...figures.map(({ name }) => name.length));
  const rows = figures.map((figure) => {
    const { name, value, unit, under } = figure;
    const target = under === undefined ? "" : `target under ${under}: ${missed.includes(figure) ? "MISSED" : "met"}`;
    return `  ${name.padEnd(width)} ${value.toFixed(value < 1 ? 3 : value < 10 ? 2 : 1).padStart(9)} ${unit.padEnd(6)} ${target}`.trimEnd();
  });
  console.log(["", workload, describeMachine(), "", ...rows, ""].join("\n"));
  expect(missed, "missed targets").toEqual([]);
}
