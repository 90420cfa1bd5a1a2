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
  const [, from, to] = /^bytes=(\d+)-(\d*)$/.exec(header) ?? [];
  const end = Math.min(size, to ? Number(to) + 1 : size);
  if (Number(from) < end) return [{ start: Number(from), end }];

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

function overlap(ranges: readonly ByteRange[]): boolean {
  return ranges.some((a, i) => ranges.some((b, j) => i < j && a.start < b.end && b.start < a.end));
}

function span(ranges: readonly ByteRange[]): ByteRange {
  return ranges.reduce((a, b) => ({ start: Math.min(a.start, b.start), end: Math.max(a.end, b.end) }));
}
