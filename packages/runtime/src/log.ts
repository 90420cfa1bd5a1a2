import { type Logger, pino } from "pino";
import { printable } from "./text.ts";

export type Log = Logger;
export const LOG_LEVELS = ["debug", "info", "warn", "error", "silent"] as const;

/** Terminals' codes for grey, green, yellow and red. */
const COLOURS: Readonly<Record<string, number>> = { debug: 90, info: 32, warn: 33, error: 31 };

interface Output {
  isTTY?: boolean;
  hasColors?(): boolean;
  write(text: string): unknown;
}

/** On standard error, which leaves standard output to results: plain lines for a terminal, else one JSON object a line. */
export function createLog(level: (typeof LOG_LEVELS)[number], output: Output = process.stderr): Log {
  return pino(
    {
      level,
      base: undefined,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
    },
    output.isTTY ? { write: (json) => output.write(readable(json, output.hasColors?.() ?? false)) } : output,
  );
}

function readable(json: string, isColoured: boolean): string {
  const { time, level, msg = "", cause, ...fields } = JSON.parse(json);
  const label = `${level}`.toUpperCase().padEnd(5);
  const details = Object.entries(fields).map(([name, value]) => `  ${name}=${shown(value)}`);
  const text = printable(`${msg}${cause === undefined ? "" : `: ${cause}`}${details.join("")}`);
  const clock = new Date(time).toTimeString().slice(0, 8);
  return `${clock} ${isColoured ? `\x1b[${COLOURS[level]}m${label}\x1b[0m` : label} ${text}\n`;
}

function shown(value: unknown): string {
  return typeof value === "string" && /^[^\s"]+$/.test(value) ? value : JSON.stringify(value);
}
