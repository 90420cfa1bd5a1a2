import { printable } from "@covey/runtime";

export { printable };

/** Prints a result: as one line of JSON under --json, and otherwise for a person. */
export function print({ json }: { json: boolean }, result: object, forPeople: () => string): void {
  process.stdout.write(`${json ? JSON.stringify(result) : forPeople()}\n`);
}

export function percent(fraction: number): string {
  return `${(100 * fraction).toFixed(1)}%`;
}

export function warn(text: string): void {
  process.stderr.write(`covey: warning: ${printable(text)}\n`);
}

/** Columns of numbers are set to the right. */
export function table(headings: readonly string[], rows: readonly (readonly (string | number)[])[]): string {
  const cells = [headings, ...rows].map((row) => row.map((cell) => printable(`${cell}`)));
  const columns = headings.map((_, i) => ({
    width: cells.reduce((most, row) => Math.max(most, row[i].length), 0),
    isNumeric: cells.slice(1).every((row) => /^([\d.]+ ?[%\w/]{0,6})?$/.test(row[i])),
  }));
  const pad = (cell: string, i: number): string =>
    columns[i].isNumeric ? cell.padStart(columns[i].width) : cell.padEnd(columns[i].width);
  return cells.map((row) => row.map(pad).join("  ").trimEnd()).join("\n");
}
