import { gunzipSync } from "node:zlib";
import { decodeText, messageOf, readFileUpTo, UsageError } from "@covey/runtime";
import { CsvError, parse } from "csv-parse/sync";

/** Titles and headers may take this many lines. */
const MAX_PREAMBLE_ROWS = 8;
const SAMPLED_LINES = 40;
const SAMPLED_BYTES = 4096;
const MAX_BYTES = 256 * 2 ** 20;
const MAX_LINES = 5_000_000;
const MAX_LINE_LENGTH = 65_536;
const DELIMITERS = ["\t", ";", "|", ","];

/** Says what is wrong with one row. The reader adds the file and the line. */
export class BadRow extends Error {}

/** For a table whose columns are found by name. */
interface Header {
  /** Whether a row names every column that is needed. */
  isWhole(cells: string[]): boolean;
  /** Hears of each row of words above the data. */
  take(cells: string[]): void;
}

/** Reads a table as a spreadsheet or a person may have saved it. Rows of words at the top are titles and headers. */
export function readRows<Row>(file: string, text: string, read: (cells: string[]) => Row, header?: Header): Row[] {
  const rows: Row[] = [];
  let preamble = 0;
  forEachRow(file, text, namedDelimiter(text, header) ?? delimiterOf(text), (cells, line) => {
    if (cells.length === 0 || /^#(\s|$)/.test(cells[0])) return;
    try {
      rows.push(read(cells));
    } catch (error) {
      if (!(error instanceof BadRow)) throw error;
      if (rows.length > 0 || looksLikeData(cells) || ++preamble > MAX_PREAMBLE_ROWS)
        throw new UsageError(`${file}, line ${line}: ${error.message}`);
      header?.take(cells);
    }
  });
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

/** The text of a file, which may be gzipped, with \n to end its lines. */
export function readText(file: string): string {
  const text = decodeFile(file);
  for (let line = 1, start = 0; start < text.length; line++) {
    const next = text.indexOf("\n", start) + 1 || text.length;
    if (line > MAX_LINES) throw new UsageError(`${file} is over the limit of ${MAX_LINES} lines`);
    if (next - start > MAX_LINE_LENGTH)
      throw new UsageError(`${file}, line ${line}: it is over the limit of ${MAX_LINE_LENGTH} characters`);
    start = next;
  }
  return text;
}

function decodeFile(file: string): string {
  try {
    const stored = readFileUpTo(file, MAX_BYTES);
    const bytes =
      stored[0] === 0x1f && stored[1] === 0x8b ? gunzipSync(stored, { maxOutputLength: MAX_BYTES }) : stored;
    if (bytes.toString("latin1", 0, 4) === "PK\x03\x04")
      throw new Error("it is a workbook or an archive; save it as CSV");
    const controls = decodeText(bytes.subarray(0, SAMPLED_BYTES)).match(/[^\P{Cc}\s]/gu) ?? [];
    if (controls.length > SAMPLED_BYTES / 100) throw new Error("it is not text");
    return decodeText(bytes).replace(/\r\n?/g, "\n").replaceAll("\x1a", "");
  } catch (error) {
    throw new UsageError(`${file} cannot be read: ${messageOf(error)}`);
  }
}

/** Hands over each row as it is found, so that a wrong file fails at its first lines and the cells are not kept. */
function forEachRow(
  file: string,
  text: string,
  delimiter: string | undefined,
  take: (cells: string[], line: number) => void,
): void {
  if (!delimiter) {
    for (const [i, line] of text.split("\n").entries()) take(line.match(/\S+/g) ?? [], i + 1);
    return;
  }
  try {
    parse(text, {
      delimiter,
      relax_column_count: true,
      relax_quotes: true,
      max_record_size: MAX_LINE_LENGTH,
      on_record: (record: string[], { lines }) => {
        const cells = record.map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
        while (cells.at(-1) === "") cells.pop();
        take(cells, lines);
        return null;
      },
    });
  } catch (error) {
    throw error instanceof CsvError ? new UsageError(`${file} cannot be read: ${error.message}`) : error;
  }
}

/** The separator of a header that names the columns, whatever the first of them holds. */
function namedDelimiter(text: string, header: Header | undefined): string | undefined {
  const lines = text
    .split("\n", SAMPLED_LINES)
    .filter((line) => /\p{L}/u.test(line))
    .slice(0, MAX_PREAMBLE_ROWS);
  return DELIMITERS.find((delimiter) => lines.some((line) => header?.isWhole(line.split(delimiter))));
}

/** The separator that follows the first cell of most rows of data. None means columns set apart by spaces. */
function delimiterOf(text: string): string | undefined {
  const lines = text.split("\n", SAMPLED_LINES).filter((line) => /^\s*["']?\d/.test(line));
  const follows = (delimiter: string) => (line: string) =>
    new RegExp(`^\\s*("[^"]*"|[\\d\\s.,:/'TZEe+-]+?)\\s*[${delimiter}]`).test(line);
  if (lines.some((line) => /^\s*\d+\s+[A-Z]\s+\d/i.test(line))) return undefined;
  const found = DELIMITERS.find((delimiter) => 2 * lines.filter(follows(delimiter)).length > lines.length);
  return found ?? (lines.some((line) => line.includes(",")) || lines.length === 0 ? "," : undefined);
}
