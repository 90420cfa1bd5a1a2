import type { SeedListing, SeedTitle } from "@covey/cluster-head";
import { strongHash } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { type Drive, type DriveFile, readRanges, type Skipped, whyUnreadable } from "./drive.ts";
import { isSamePath, Names } from "./names.ts";
import { hasStatus, type Site, TitleFailure } from "./site.ts";
import { Window } from "./window.ts";

const SAMPLES = { count: 16, bytes: 16 * 1024 };
/** Each waits a round trip of the uplink. An origin queues 512 requests for hashes from one site. */
const AT_ONCE = 256;
/** For the files of one size, so many titles of that size are sampled, and so many more for each file. */
const SAME_SIZE = { titles: 256, perFile: 4 };
/** A sample that more titles share than this, such as a common header, says little. */
const MAX_SHARING = 16;
/** How many names of the folder and those above it are tried in front of a path that must be looked up. */
const NAMES_ABOVE = 2;
/** Of a file that has not been sampled, since its namesake is at the site. A sampled match outranks it. */
const ASSUMED_LIKENESS = 0.51;

/** Where a file may have a title's bytes. */
export interface Source {
  file: DriveFile;
  /** Added to an offset in the title, it gives the offset in the file. */
  shift: number;
  /** The share of the samples that are there. */
  likeness: number;
}

export interface Match {
  title: SeedTitle;
  file: DriveFile;
  /** The likeliest first. None if the file has the title's path and nothing else of it. */
  sources: Source[];
}

export interface Recognised {
  /** One for each title, in the drive's order. */
  matches: Match[];
  notInLibrary: string[];
  skipped: Skipped[];
  /** Files that the site could not say anything about. */
  failed: Skipped[];
}

class Unreadable extends Error {}

/** Spread evenly, from a title's first byte to its last. */
export function samplesOf(sizeBytes: number): ByteRange[] {
  const count = Math.min(SAMPLES.count, Math.ceil(sizeBytes / SAMPLES.bytes));
  const length = Math.min(sizeBytes, SAMPLES.bytes);
  return Array.from({ length: count }, (_, i) => {
    const start = Math.floor((i * (sizeBytes - length)) / Math.max(1, count - 1));
    return { start, end: start + length };
  });
}

/** Finds the title that each file is a copy of. Paths and sizes only suggest titles; samples of the bytes decide. */
export class Recogniser {
  readonly #names: Names<SeedTitle>;
  readonly #found = new Map<DriveFile, Match>();
  readonly #setAside = new Map<DriveFile, Error>();
  readonly #assumed = new Set<DriveFile>();
  readonly #takenPaths = new Set<string>();
  readonly #asking = new Window(AT_ONCE);
  /** How many names, counted from the front, the last path that was found had to lose. */
  #lastCut = 0;

  constructor(
    private readonly site: Site,
    private readonly library: SeedListing,
    private readonly drive: Drive,
  ) {
    this.#names = new Names(library.titles, drive.above);
  }

  async run(onProgress: (done: number) => void): Promise<Recognised> {
    const { files } = this.drive;
    let done = 0;
    const unsure = new Map<number, DriveFile[]>();
    await this.#asking.each(files, async (file) => {
      await this.#attempt(file, () => this.#byPath(file));
      if (isSure(this.#found.get(file)) || this.#setAside.has(file)) onProgress(++done / files.length);
      else addTo(unsure, file.sizeBytes, file);
    });
    // A file that was taken on its name may yet be a copy of another title, which the site lacks.
    const lacking = this.library.titles.filter(({ path, isHeld }) => !isHeld && !this.#takenPaths.has(path));
    const lackingSizes = new Set(lacking.map(({ sizeBytes }) => sizeBytes));
    for (const file of this.#assumed) if (lackingSizes.has(file.sizeBytes)) addTo(unsure, file.sizeBytes, file);
    const sized = new Map<number, SeedTitle[]>();
    for (const title of this.library.titles) if (unsure.has(title.sizeBytes)) addTo(sized, title.sizeBytes, title);
    await new Window(AT_ONCE).each(sized, async ([sizeBytes, titles]) => {
      await this.#bySize(unsure.get(sizeBytes) ?? [], titles, () => onProgress(Math.min(1, ++done / files.length)));
    });
    return this.#sumUp();
  }

  async #byPath(file: DriveFile): Promise<void> {
    const candidates = this.library.isPartial ? await this.#lookUp(file) : this.#names.candidatesFor(file);
    for (const title of candidates) {
      const isNamesake = isSamePath(file.path, title.path);
      if (title.isHeld && isNamesake && title.sizeBytes === file.sizeBytes) {
        // What the site has is not read again.
        this.#assumed.add(file);
        return this.#note({ title, file, sources: [{ file, shift: 0, likeness: ASSUMED_LIKENESS }] });
      }
      const match = { title, file, sources: await this.#compare(file, title) };
      if (isNamesake || isEvidence(match)) this.#note(match);
      if (isSure(this.#found.get(file))) return;
    }
  }

  async #lookUp({ path }: DriveFile): Promise<SeedTitle[]> {
    const above = this.drive.above.slice(-NAMES_ABOVE);
    const names = [...above, ...path.split("/")];
    const cuts = new Set([this.#lastCut, 0, ...names.map((_, i) => i - above.length)]);
    for (const cut of cuts) {
      const ending = names.slice(above.length + cut).join("/");
      const title = ending && (await this.site.lookUp(ending));
      if (!title) continue;
      this.#lastCut = cut;
      return [title];
    }
    return [];
  }

  /** A tag that has changed near the front moves all that follows by the difference in size. */
  async #compare(file: DriveFile, title: SeedTitle): Promise<Source[]> {
    const wanted = await this.#samplesAtOrigin(title);
    const sources: Source[] = [];
    for (const shift of new Set([0, file.sizeBytes - title.sizeBytes])) {
      const found = await samplesIn(file, title.sizeBytes, shift);
      const alike = wanted.filter((hash, i) => hash === found[i]).length;
      if (alike > 0) sources.push({ file, shift, likeness: alike / wanted.length });
    }
    return sources;
  }

  /** Each title and each file is sampled once, however many have the size. */
  async #bySize(files: DriveFile[], titles: SeedTitle[], onFile: () => void): Promise<void> {
    const isTaken = ({ path }: SeedTitle): number => Number(this.#takenPaths.has(path));
    const likeliest = titles
      .sort((a, b) => isTaken(a) - isTaken(b))
      .slice(0, SAME_SIZE.titles + SAME_SIZE.perFile * files.length);
    const bySample = new Map<string, SeedTitle[]>();
    await this.#asking.each(likeliest, async (title) => {
      const hashes = await this.site
        .patiently(() => this.#samplesAtOrigin(title))
        .catch((error) => (error instanceof TitleFailure ? [] : Promise.reject(error)));
      for (const [i, hash] of hashes.entries()) addTo(bySample, `${i} ${hash}`, title);
    });
    for (const file of files) {
      await this.#attempt(file, async () => {
        const hashes = await samplesIn(file, file.sizeBytes, 0);
        const votes = new Map<SeedTitle, number>();
        for (const [i, hash] of hashes.entries())
          for (const title of bySample.get(`${i} ${hash}`)?.slice(0, MAX_SHARING) ?? [])
            votes.set(title, (votes.get(title) ?? 0) + 1);
        const [best] = [...votes].sort(([a, ofA], [b, ofB]) => ofB - ofA || isTaken(a) - isTaken(b));
        const match = best && {
          title: best[0],
          file,
          sources: [{ file, shift: 0, likeness: best[1] / hashes.length }],
        };
        if (match && isEvidence(match)) this.#note(match);
      });
      onFile();
    }
  }

  /** None if the title has changed or gone since it was listed. */
  async #samplesAtOrigin(title: SeedTitle): Promise<string[]> {
    if (title.sizeBytes === 0) return [];
    return this.site
      .sample(title, samplesOf(title.sizeBytes))
      .catch((error) => (hasStatus(error, 410) ? [] : Promise.reject(error)));
  }

  async #attempt(file: DriveFile, work: () => Promise<void>): Promise<void> {
    await this.site.patiently(work).catch((error) => {
      if (!(error instanceof Unreadable || error instanceof TitleFailure)) throw error;
      this.#setAside.set(file, error);
    });
  }

  #note(match: Match): void {
    const before = this.#found.get(match.file);
    if (!before || likenessOf(match) > likenessOf(before)) this.#found.set(match.file, match);
    if (isSure(match)) this.#takenPaths.add(match.title.path);
  }

  #sumUp(): Recognised {
    const byTitle = new Map<string, Match>();
    const rest: Omit<Recognised, "matches"> = { notInLibrary: [], skipped: [...this.drive.skipped], failed: [] };
    for (const file of this.drive.files) {
      const [match, error] = [this.#found.get(file), this.#setAside.get(file)];
      if (match) {
        const before = byTitle.get(match.title.path);
        const sources = [...(before?.sources ?? []), ...match.sources].sort((a, b) => b.likeness - a.likeness);
        byTitle.set(match.title.path, { title: match.title, file: sources[0]?.file ?? file, sources });
      } else if (error) {
        rest[error instanceof Unreadable ? "skipped" : "failed"].push({ file: file.path, reason: error.message });
      } else rest.notInLibrary.push(file.path);
    }
    return { matches: [...byTitle.values()], ...rest };
  }
}

function likenessOf(match: Match | undefined): number {
  return match?.sources.reduce((sum, { likeness }) => sum + likeness, 0) ?? 0;
}

/** Whether most samples match, so that no other title need be tried. */
function isSure(match: Match | undefined): boolean {
  return likenessOf(match) > 0.5;
}

/** Unrelated files may well begin alike, so one sample among several is not enough. */
function isEvidence(match: Match): boolean {
  return likenessOf(match) === 1 || likenessOf(match) * samplesOf(match.title.sizeBytes).length > 1.5;
}

/** A sample that falls on a bad sector matches nothing. Only a file that gives none at all is unreadable. */
async function samplesIn(file: DriveFile, titleBytes: number, shift: number): Promise<string[]> {
  const ranges = samplesOf(titleBytes).map(({ start, end }) => ({ start: start + shift, end: end + shift }));
  const pieces = await readRanges(file, ranges).catch(async (error) => {
    const each = await Promise.allSettled(ranges.map((range) => readRanges(file, [range])));
    if (each.every(({ status }) => status === "rejected")) throw new Unreadable(whyUnreadable(error));
    return each.map((read) => (read.status === "fulfilled" ? read.value[0] : Buffer.alloc(0)));
  });
  return pieces.map((bytes) => strongHash(bytes).toString("base64"));
}

function addTo<Key, Value>(lists: Map<Key, Value[]>, key: Key, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
