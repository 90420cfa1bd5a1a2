interface ByteRange {
  start: number;
  /** Excluded. */
  end: number;
}

/** More ranges than this are answered with the one range that spans them. */
const MAX_RANGES = 32;

/**
 * The ranges that a Range header asks of a file (RFC 9110, section 14.1). None means that it cannot be satisfied;
 * undefined means that the header is to be ignored.
 */
export function parseRanges(header: string, size: number): ByteRange[] | undefined {
  // Nearly every request is of this form.
  if (/^bytes=\d+-\d*$/.test(header)) {
    const dash = header.indexOf("-");
    const start = numberIn(header, "bytes=".length, dash);
    const end = dash + 1 < header.length ? Math.min(size, numberIn(header, dash + 1, header.length) + 1) : size;
    if (start < end) return [{ start, end }];
  }

  const specs = /^bytes\s*=(.*)$/i
    .exec(header.trim())?.[1]
    .split(",")
    .map((spec) => spec.trim())
    .filter(Boolean);
  if (!specs?.length) return undefined;

  const ranges: ByteRange[] = [];
  for (const spec of specs) {
    const [, first, last] = /^(\d*)-(\d*)$/.exec(spec) ?? [];
    if (!first && !last) return undefined;
    // An empty file has no bytes to name in a Content-Range, yet a suffix of it counts as satisfiable.
    if (!first && size === 0 && Number(last) > 0) return undefined;
    const start = first ? Number(first) : Math.max(0, size - Number(last));
    const end = first && last ? Math.min(size, Number(last) + 1) : size;
    if (start < end) ranges.push({ start, end });
  }
  return ranges.length > MAX_RANGES || overlap(ranges) ? [span(ranges)] : ranges;
}

/** Of digits alone. It makes no string, unlike `Number`. */
function numberIn(text: string, from: number, to: number): number {
  let number = 0;
  for (let at = from; at < to; at++) number = 10 * number + (text.charCodeAt(at) - 48);
  return number;
}

function overlap(ranges: readonly ByteRange[]): boolean {
  return ranges.some((a, i) => ranges.some((b, j) => i < j && a.start < b.end && b.start < a.end));
}

function span(ranges: readonly ByteRange[]): ByteRange {
  return ranges.reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }));
}
