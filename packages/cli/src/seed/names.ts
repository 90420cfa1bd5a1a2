/** Titles that share an ending with a file are told apart by sampling, which costs a little of the uplink. */
const MAX_CANDIDATES = 4;

interface Named {
  path: string;
  sizeBytes: number;
}

/** Drives change the case and the Unicode form of names. Longest first. */
function endingsOf(path: string): string[] {
  const names = path.normalize().toLowerCase().split("/");
  return names.map((_, i) => names.slice(i).join("/"));
}

/** Whether two paths differ at most by folders in front. */
export function isSamePath(a: string, b: string): boolean {
  const [ofA, ofB] = [endingsOf(a), endingsOf(b)];
  return ofA.includes(ofB[0]) || ofB.includes(ofA[0]);
}

/** Says which titles a file may be a copy of, by their paths. */
export class Names<Title extends Named> {
  readonly #byPath = new Map<string, Title>();
  /** By each ending of the path, and by that behind the size. */
  readonly #byEnding = new Map<string, Title[]>();

  constructor(
    titles: readonly Title[],
    private readonly above: readonly string[],
  ) {
    // Where many share an ending, those with the least in front of it are kept.
    for (const title of titles.toSorted((a, b) => a.path.length - b.path.length)) {
      this.#byPath.set(title.path, title);
      for (const key of endingsOf(title.path).flatMap((ending) => [ending, `${title.sizeBytes}\0${ending}`])) {
        const others = this.#byEnding.get(key) ?? [];
        if (others.length < MAX_CANDIDATES) this.#byEnding.set(key, [...others, title]);
      }
    }
  }

  /** The likeliest first: the same path, then the longest shared ending, and within that the same size. */
  candidatesFor({ path, sizeBytes }: Named): Title[] {
    const sharing = endingsOf([...this.above, path].join("/"))
      .flatMap((ending) => [`${sizeBytes}\0${ending}`, ending])
      .flatMap((key) => this.#byEnding.get(key) ?? []);
    const exact = this.#byPath.get(path);
    return [...new Set(exact ? [exact, ...sharing] : sharing)].slice(0, MAX_CANDIDATES);
  }
}
