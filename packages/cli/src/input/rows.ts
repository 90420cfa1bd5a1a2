import { readFileSync } from "node:fs";
import { decodeText, messageOf, UsageError } from "@covey/runtime";
import { parse } from "csv-parse/sync";

/** Titles and headers may take this many lines. */
const MAX_PREAMBLE_ROWS = 8;
const SAMPLED_LINES = 40;

/** Says what is wrong with one row. The reader adds the file and the line. */
export class BadRow extends Error {}

/** Reads a table as a spreadsheet or a person may have saved it. Rows of words at the top are titles and headers. */
export function readRows<Row>(
  file: string,
  read: (cells: string[]) => Row,
  checkHeader?: (cells: string[], line: number) => void,
): Row[] {
  const rows: Row[] = [];
  let preamble = 0;
  for (const { cells, line } of splitRows(file)) {
    if (cells.length === 0 || /^#(\s|$)/.test(cells[0])) continue;
    try {
      rows.push(read(cells));
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      checkHeader?.(cells, line);
      if (rows.length > 0 || looksLikeData(cells) || ++preamble > MAX_PREAMBLE_ROWS)
        throw new UsageError(`${file}, line ${line}: ${error.message}`);
    }
  }
  if (rows.length === 0) throw new UsageError(`${file} has no rows of data`);
  return rows;
}

/** A number with a decimal point or comma, and perhaps its thousands set apart; NaN if it is none. */
export function numberOf(cell = ""): number {
  const text = cell
    .normalize("NFKC")
    .replace(/^'/, "")
    .replace(/(?<=\d)[\s'](?=\d{3}\b)/g, "");
  if (/^\d{1,3}(,\d{3})+(\.\d+)?$/.test(text)) return Number(text.replaceAll(",", ""));
  if (/^\d{1,3}(\.\d{3}){2,}(,\d+)?$/.test(text)) return Number(text.replaceAll(".", "").replace(",", "."));
  return /^\d+([.,]\d*)?$/.test(text) ? Number(text.replace(",", ".")) : Number.NaN;
}

function looksLikeData(cells: readonly string[]): boolean {
  const isValue = (cell: string): boolean => /^(\P{L}*\d\P{L}*|[\d.,]+e\+?\d+|nan|n\/a|#.*[!?])$/iu.test(cell);
  if (cells.length < 2) return false;
  if (isValue(cells[0]) || cells.filter(isValue).length >= Math.max(2, cells.length / 2)) return true;
  return cells.slice(1).every(isValue) && !/\p{L}.* \p{L}/u.test(cells[0]);
}

function splitRows(file: string): { cells: string[]; line: number }[] {
  try {
    const bytes = readFileSync(file);
    if (bytes.toString("latin1", 0, 4) === "PK\x03\x04")
      throw new Error("it is a workbook or an archive; save it as CSV");
    const text = decodeText(bytes).replace(/\r\n?/g, "\n").replaceAll("\x1a", "");
    const delimiter = delimiterOf(text);
    if (!delimiter) return text.split("\n").map((line, i) => ({ cells: line.match(/\S+/g) ?? [], line: i + 1 }));
    const rows: { cells: string[]; line: number }[] = [];
    parse(text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      on_record: (record: string[], { lines }) => {
        const cells = record.map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
        while (cells.at(-1) === "") cells.pop();
        rows.push({ cells, line: lines });
        return null;
      },
    });
    return rows;
  } catch (error) {
    throw new UsageError(`${file} cannot be read: ${messageOf(error)}`);
  }
}

/** The separator that follows the first cell of most rows of data. None means columns set apart by spaces. */
function delimiterOf(text: string): string | undefined {
  const lines = text.split("\n", SAMPLED_LINES).filter((line) => /^\s*["']?\d/.test(line));
  const follows = (delimiter: string) => (line: string) =>
    new RegExp(`^\\s*("[^"]*"|[\\d\\s.,:/'TZEe+-]+?)\\s*[${delimiter}]`).test(line);
  if (lines.some((line) => /^\s*\d+\s+[A-Z]\s+\d/i.test(line))) return undefined;
  const found = ["\t", ";", "|", ","].find((delimiter) => 2 * lines.filter(follows(delimiter)).length > lines.length);
  return found ?? (lines.some((line) => line.includes(",")) || lines.length === 0 ? "," : undefined);
}
