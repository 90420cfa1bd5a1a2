import type { Frames } from "@covey/policy";
import { BadRow, numberOf, readRows, readText } from "./rows.ts";

/** The frames of a table whose columns are frame, type, milliseconds and bytes. */
export function readFrameTrace(file: string): Frames {
  let width: number | undefined;
  const rows = readRows(file, readText(file), (cells) => {
    const [frame, type, , bytes, next = ""] = cells;
    if (Number.isNaN(numberOf(frame))) throw new BadRow("the first column is not a frame number");
    if (!/^(I|IDR|P|B|PB)$/i.test(type ?? "")) throw new BadRow("the second column is not a frame type: I, P or B");
    // A point before three digits may be a decimal one or set thousands apart.
    if (!Number.isInteger(numberOf(bytes)) || /^\d+\.\d{3}$/.test(bytes))
      throw new BadRow("the fourth column is not a whole number of bytes");
    width ??= cells.length;
    // What sets thousands apart may also be what sets columns apart, in the size or in the time before it.
    if (/^\d{1,3} \d{3}$/.test(`${bytes} ${next}`) || (cells.length > width && /^\d/.test(next)))
      throw new BadRow(`"${cells.slice(2).join(" ")}" has a number in two columns; write it with no separator`);
    return { size: numberOf(bytes), isKey: /^i/i.test(type) };
  });
  return { sizes: rows.map(({ size }) => size), keys: rows.map(({ isKey }) => Number(isKey)) };
}
