import { readSync } from "node:fs";
import { constants } from "node:os";
import type { ByteRange } from "@covey/media";
import type * as Koffi from "koffi";

/** The ranges of one call lie within so many bytes, which stay in the processor's cache between reading and sending. */
export const WINDOW_BYTES = 256 * 1024;
/** IOV_MAX. */
export const MAX_RANGES = 1024;

/** As `sendFile`, for many short ranges that ascend: one read and one write cost less than a call for each. */
export type SendRanges = (socket: number, file: number, ranges: readonly ByteRange[]) => number | undefined;

export function bindSendRanges(koffi: typeof Koffi): SendRanges {
  const writev = koffi.load(null).func("long writev(int, void *, int)");
  const window = Buffer.allocUnsafeSlow(WINDOW_BYTES);
  const windowAddress = Number(koffi.address(window));
  // Each `iovec` is two 64-bit numbers.
  const vectors = new Uint32Array(4 * MAX_RANGES);
  return (socket, file, ranges) => {
    const [from, to] = [ranges[0].start, ranges[ranges.length - 1].end];
    if (readSync(file, window, 0, to - from, from) < to - from) return undefined;
    for (const [i, { start, end }] of ranges.entries()) {
      const address = windowAddress + start - from;
      vectors[4 * i] = address;
      vectors[4 * i + 1] = address / 2 ** 32;
      vectors[4 * i + 2] = end - start;
    }
    const sent: number = writev(socket, vectors, ranges.length);
    if (sent > 0) return sent;
    return koffi.errno() === constants.errno.EAGAIN ? 0 : undefined;
  };
}
