export const DECILES = 10;

/** Adds a part of a title, in play order, to the bytes watched in each decile of it. */
export function addToDeciles(deciles: number[], sizeBytes: number, start: number, end: number): void {
  while (deciles.length < DECILES) deciles.push(0);
  for (let decile = Math.floor((start * DECILES) / sizeBytes); decile < DECILES; decile++) {
    const bytes = Math.min(end, prefixBytes(sizeBytes, decile + 1)) - Math.max(start, prefixBytes(sizeBytes, decile));
    if (bytes < 0) return;
    deciles[decile] += bytes;
  }
}

export function prefixBytes(sizeBytes: number, deciles: number): number {
  return Math.ceil((sizeBytes * deciles) / DECILES);
}
