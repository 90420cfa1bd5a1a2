const RUN = 1024;

interface Keyed {
  key: string;
  path: string;
}

/**
 * Paths as a person would order them: 2 before 10, whatever the case or accents. It calls `rest` between short steps,
 * since one sort of 100,000 paths, above all by a collator, would hold up every viewer.
 */
export async function inNaturalOrder(paths: readonly string[], rest: () => unknown = () => {}): Promise<string[]> {
  const runs: Keyed[][] = [];
  for (let first = 0; first < paths.length; first += RUN) {
    const run = paths.slice(first, first + RUN).map((path) => ({ key: keyOf(path), path }));
    runs.push(run.sort(compare));
    await rest();
  }
  while (runs.length > 1) {
    const [a, b] = runs.splice(0, 2);
    const merged: Keyed[] = [];
    for (let i = 0, j = 0; i < a.length || j < b.length; ) {
      merged.push(j === b.length || (i < a.length && compare(a[i], b[j]) <= 0) ? a[i++] : b[j++]);
      if (merged.length % RUN === 0) await rest();
    }
    runs.push(merged);
  }
  return (runs[0] ?? []).map(({ path }) => path);
}

function compare(a: Keyed, b: Keyed): number {
  if (a.key !== b.key) return a.key < b.key ? -1 : 1;
  return Number(a.path > b.path) - Number(a.path < b.path);
}

/** A number goes behind its length. The end of a folder's name or of a file's stem comes before any character. */
function keyOf(path: string): string {
  return path
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .replace(/[٠-٩۰-۹]/g, (digit) => `${digit.charCodeAt(0) % 16}`)
    .replace(/\/|\.(?=[a-z]\w*$)/g, "\0")
    .replace(/0*(\d+)/g, (_, digits: string) => `0${String.fromCharCode(digits.length)}${digits}`);
}
