import { UsageError } from "@covey/runtime";
import { BadRow, numberOf, readRows } from "./rows.ts";

const ISO_DATE =
  /^(\d{4})[-/](\d\d)[-/](\d\d)(?:[T ]+(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?))?\s*(Z|UTC|[+-]\d\d:?\d\d)?$/i;
const TIME_WORDS = /time|date|when/i;
/** As seconds, this would be past the year 5000. */
const LEAST_MILLISECONDS = 1e11;

/** The requests of a CSV file whose first two columns are time and title, oldest first. */
export function readRequestTrace(file: string): { timeMs: number; title: string }[] {
  const rows = readRows(
    file,
    ([time, title]) => {
      const timeMs = timeOf(time);
      if (!title) throw new BadRow("the second column, the title, is empty");
      return { timeMs, title };
    },
    ([first, second], line) => {
      if (TIME_WORDS.test(second ?? "") && /^(title|video|path|url|name)/i.test(first))
        throw new UsageError(`${file}, line ${line}: the time must be the first column, and the title the second`);
    },
  );
  return rows.sort((a, b) => a.timeMs - b.timeMs);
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
