export const TENTHS = 10;

/** Adds a stretch of a title, in play order, to the bytes watched in each tenth of it. */
export function addToTenths(tenths: number[], sizeBytes: number, start: number, end: number): void {
  while (tenths.length < TENTHS) tenths.push(0);
  for (let tenth = Math.floor((start * TENTHS) / sizeBytes); tenth < TENTHS; tenth++) {
    const bytes = Math.min(end, prefixBytes(sizeBytes, tenth + 1)) - Math.max(start, prefixBytes(sizeBytes, tenth));
    if (bytes < 0) return;
    tenths[tenth] += bytes;
  }
}

export function prefixBytes(sizeBytes: number, tenths: number): number {
  return Math.ceil((sizeBytes * tenths) / TENTHS);
}
