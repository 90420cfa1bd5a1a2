/** What a rename leaves as it was, and the path that it does not. */
export interface Sighting {
  path: string;
  sizeBytes: number;
  modifiedMs: number;
}

export interface Rename {
  from: string;
  to: string;
}

/** Files that are alike are paired once none has left or come for this long, so that a tie is seen whole. */
export const RENAME_QUIET_MS = 2000;
/** A move between file systems is a copy and then a deletion, which may be far apart. */
export const RENAME_WINDOW_MS = 3_600_000;
const MAX_SIGHTINGS = 400_000;

/** The files of one size and modification time that have left or come. */
interface Group extends Omit<Sighting, "path"> {
  left: Set<string>;
  came: Set<string>;
  /** Those that came after another had left, and since the group was last examined. */
  passing?: Set<string>;
  changedMs: number;
}

/** Infers renames from the files that leave a library and those that come. It is told the time and does no I/O. */
export class RenameFinder {
  /** Least recently changed first. */
  readonly #groups = new Map<string, Group>();
  readonly #unexamined = new Set<string>();
  #size = 0;

  /** How many files await a partner. */
  get size(): number {
    return this.#size;
  }

  get waiting(): { left: Sighting[]; came: Sighting[] } {
    const list = (side: "left" | "came"): Sighting[] =>
      [...this.#groups.values()].flatMap(({ sizeBytes, modifiedMs, [side]: paths }) =>
        Array.from(paths, (path) => ({ path, sizeBytes, modifiedMs })),
      );
    return { left: list("left"), came: list("came") };
  }

  leave(file: Sighting, nowMs: number): void {
    this.#change(file, nowMs, ({ left, came, passing }) => {
      // A name that lasted only a moment was a step on the way to another.
      came.delete(file.path);
      if (!passing?.delete(file.path)) left.add(file.path);
    });
  }

  come(file: Sighting, nowMs: number): void {
    this.#change(file, nowMs, (group) => {
      if (group.left.delete(file.path)) return;
      group.came.add(file.path);
      if (group.left.size > 0) group.passing = (group.passing ?? new Set<string>()).add(file.path);
    });
  }

  /** For a file that has been overwritten, and so is nobody's new name. */
  withdraw(file: Sighting, nowMs: number): void {
    if (this.#groups.has(keyOf(file)))
      this.#change(file, nowMs, ({ came, passing }) => came.delete(file.path) && passing?.delete(file.path));
  }

  /** The renames that have become clear, each given once. To be called only while no news is outstanding. */
  take(nowMs: number): Rename[] {
    const renames: Rename[] = [];
    for (const key of this.#unexamined) {
      const group = this.#groups.get(key) as Group;
      if (nowMs - group.changedMs < RENAME_QUIET_MS) continue;
      this.#unexamined.delete(key);
      group.passing = undefined;
      const found = pair(group);
      for (const rename of found) renames.push(rename);
      this.#size -= 2 * found.length;
      // The last two of a tie would later pass for a pair that has no rivals.
      if (sizeOf(group) === 0 || (group.left.size === 1 && group.came.size === 1)) this.#drop(key, group);
    }
    this.#dropWhile((group) => nowMs - group.changedMs > RENAME_WINDOW_MS);
    return renames;
  }

  #change(file: Sighting, nowMs: number, change: (group: Group) => void): void {
    const { sizeBytes, modifiedMs } = file;
    if (sizeBytes === 0 || modifiedMs === 0) return;
    const key = keyOf(file);
    const group = this.#groups.get(key) ?? { sizeBytes, modifiedMs, left: new Set(), came: new Set(), changedMs: 0 };
    this.#size -= sizeOf(group);
    change(group);
    group.changedMs = nowMs;
    this.#groups.delete(key);
    this.#unexamined.delete(key);
    if (sizeOf(group) === 0) return;
    this.#size += sizeOf(group);
    this.#groups.set(key, group);
    this.#unexamined.add(key);
    // In batches, because finding a Map's first entry slows down after many deletions.
    if (this.#size > MAX_SIGHTINGS) this.#dropWhile(() => this.#size > 0.9 * MAX_SIGHTINGS);
  }

  /** Whole groups, since part of a tie would look like none. */
  #dropWhile(isDue: (oldest: Group) => boolean): void {
    for (const [key, group] of this.#groups) {
      if (!isDue(group)) return;
      this.#drop(key, group);
    }
  }

  #drop(key: string, group: Group): void {
    this.#size -= sizeOf(group);
    this.#groups.delete(key);
    this.#unexamined.delete(key);
  }
}

/** Takes the sure pairs out of a group: its only two files, or else two whose paths alone end alike. */
function pair(group: Group): Rename[] {
  let renames = pairByEnding(group, 0);
  // One pair may have been all that stood in another's way.
  for (let more = renames; more.length > 0; renames = renames.concat(more)) more = pairByEnding(group, 1);
  return renames;
}

function pairByEnding({ left, came }: Group, leastDepth: number): Rename[] {
  const renames: Rename[] = [];
  let [froms, tos] = [[...left], [...came]];
  for (let depth = leastDepth; froms.length > 0 && tos.length > 0; depth++) {
    const [byFrom, byTo] = [byEnding(froms, depth), byEnding(tos, depth)];
    [froms, tos] = [[], []];
    for (const [ending, olds] of byFrom) {
      const news = byTo.get(ending);
      if (!news) continue;
      if (olds.length === 1 && news.length === 1) {
        renames.push({ from: olds[0], to: news[0] });
        left.delete(olds[0]);
        came.delete(news[0]);
      } else {
        for (const path of olds) froms.push(path);
        for (const path of news) tos.push(path);
      }
    }
  }
  return renames;
}

/** By their last `depth` names. */
function byEnding(paths: readonly string[], depth: number): Map<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const path of paths) {
    const ending = depth === 0 ? "" : path.split("/").slice(-depth).join("/");
    const group = groups.get(ending) ?? [];
    group.push(path);
    groups.set(ending, group);
  }
  return groups;
}

function keyOf({ sizeBytes, modifiedMs }: Sighting): string {
  return `${sizeBytes} ${modifiedMs}`;
}

function sizeOf({ left, came }: Group): number {
  return left.size + came.size;
}
