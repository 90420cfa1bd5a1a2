import { isAccessLog, type Viewing, viewingsInLog } from "./access-log.ts";
import { BadRow, numberOf, readRows, readText } from "./rows.ts";

const ISO_DATE =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ]+(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?))?\s*(Z|UTC|[+-]\d\d:?\d\d)?$/i;
/** Columns' names, the likeliest first. */
const TIME_NAMES = [
  /^(unix ?)?time$/,
  /^(time ?stamp|date ?time|date|when)$/,
  /^(request|start|unix) (time|date)|^(time|timestamp|date) (utc|s|ms)$/,
];
const TITLE_NAMES = [
  /^title$/,
  /^video$/,
  /^(path|url|uri|file|film)$/,
  /^(title|video|file|film) ?(id|name|title|path|url)$/,
];
/** As seconds, this would be past the year 5000. */
const LEAST_MILLISECONDS = 1e11;

/** The viewings in an access log or a table, oldest first. */
export function readRequestTrace(file: string, warn: (text: string) => void): Viewing[] {
  const text = readText(file);
  const viewings = isAccessLog(text) ? viewingsInLog(file, text, warn) : viewingsInTable(file, text);
  return viewings.sort((a, b) => a.timeMs - b.timeMs);
}

/** A column that no header names is the first that is left, time before title. */
function viewingsInTable(file: string, text: string): Viewing[] {
  let named = columnsOf([]);
  const read = (cells: string[]): Viewing => {
    const timeAt = named.time ?? (named.title === 0 ? 1 : 0);
    const titleAt = named.title ?? (timeAt === 0 ? 1 : 0);
    const time = cells[timeAt] ?? "";
    const isClock = named.date !== undefined && /^\d\d?:/.test(time);
    const timeMs = timeOf(isClock ? `${cells[named.date ?? 0]} ${time}` : time);
    if (!cells[titleAt]) throw new BadRow(`column ${titleAt + 1}, the title, is empty`);
    return { timeMs, title: cells[titleAt] };
  };
  return readRows(file, text, read, {
    isWhole: (cells) => columnsOf(cells).found === 2,
    take(cells) {
      if (columnsOf(cells).found >= named.found) named = columnsOf(cells);
    },
  });
}

function columnsOf(cells: readonly string[]): { time?: number; date?: number; title?: number; found: number } {
  const names = cells.map((cell) =>
    cell
      .toLowerCase()
      .replace(/[^\p{L}\d]+/gu, " ")
      .trim(),
  );
  const find = (patterns: readonly RegExp[]): number | undefined =>
    patterns.map((pattern) => names.findIndex((name) => pattern.test(name))).find((at) => at >= 0);
  const [time, title] = [find(TIME_NAMES), find(TITLE_NAMES)];
  return { time, title, date: find([/^date$/]), found: Number(time !== undefined) + Number(title !== undefined) };
}

function timeOf(cell: string): number {
  const number = /^\d[.,]\d{9,}e\+?\d+$/i.test(cell) ? Number(cell.replace(",", ".")) : numberOf(cell);
  if (number >= 0) return number < LEAST_MILLISECONDS ? 1000 * number : number;
  if (/^[\d.,]+e\+?\d+$/i.test(cell))
    throw new BadRow(`the time ${cell} has been rounded by a spreadsheet; save it with all its digits`);
  const [, year, month, day, hour = "0", rest = ":00", zone = "Z"] = ISO_DATE.exec(cell) ?? [];
  const timeMs = Date.parse(
    `${year}-${month}-${day}T${hour.padStart(2, "0")}${rest.replace(",", ".")}${zone.replace(/utc|z/i, "Z")}`,
  );
  if (Number.isNaN(timeMs))
    throw new BadRow(`${JSON.stringify(cell.slice(0, 40))} is not a Unix time or a date such as 2026-01-31 09:30:00`);
  return timeMs;
}
