import {
  Catalogue,
  CatalogueWatch,
  checkName,
  extractedFrom,
  type Found,
  failureOf,
  hasQuery,
  isSeries,
  type Library,
  LibraryError,
  notFound,
  type SegmentList,
  Sidecars,
  seriesOf,
  textTrackAt,
  textTrackName,
  thumbnailName,
  titleKey,
  weightOf,
} from "@covey/library";
import { Freshness, SavedCatalogue, type Title } from "@covey/proto";
import { type Lifetime, SingleFlight, timeSlices, within } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Cache } from "../store/cache.ts";
import type { SavedState } from "../store/saved-state.ts";
import { Renames } from "./renames.ts";
import { SegmentLists, type SegmentListsParts } from "./segment-lists.ts";
import { Spellings } from "./spellings.ts";

const RECONNECT_MS = 200;
const RENAMES_MS = 1000;
const LISTS_MS = 1000;
const PATIENCE_MS = 1500;
/** For an origin that is taken to be down. */
const SHORT_PATIENCE_MS = 50;
/** How long a stale title is served before the origin is tried again. */
const STALE_MS = 5000;
const TITLES_A_STEP = 200;
const MAX_EXPIRING = 200_000;
const MAX_EXTRACTS = 10_000;

type Listener = (path: string, before: Title | undefined) => void;

interface TitlesParts {
  origin: Pick<Library, "watchCatalogue" | "getTitle">;
  cache: Pick<Cache, "find">;
  saved: SavedState<SavedCatalogue>;
  lists: SegmentListsParts;
}

interface Tree {
  /** Of its entries in the catalogue: files, and series of segments. */
  paths: Set<string>;
  bytes: number;
  seriesBytes: number;
  offsets?: Map<string, number>;
}

/** Turns a path into its current title, from a copy of the origin's catalogue that works while the origin is down. */
export class Titles {
  /** A series of segments is one entry here. `get` and `onChange` know the segments too. */
  readonly catalogue = new Catalogue();
  readonly renames = new Renames(this.catalogue, () => this.#save());
  readonly sidecars = new Sidecars(this.catalogue);
  readonly spellings = new Spellings(this.catalogue, (path) => this.entryFor(path) !== undefined);
  /** Whether the copy has ever been whole, in this run or an earlier one. */
  isKnown = false;
  /** Whether the origin is feeding the copy now. */
  isCurrent = false;
  /** Whether the origin has said, in this run, that it lists every title. */
  isListed = false;
  /** How often the origin has begun to feed the copy. */
  watches = 0;
  #isOriginSilent = false;
  readonly #lookUps = new SingleFlight<Found>();
  /** The text tracks and thumbnails that have been looked up, by title key. No catalogue lists them. */
  readonly #extracts = new LRUCache<string, Title>({ max: MAX_EXTRACTS });

  readonly #trees = new Map<string, Tree>();
  readonly #lists: SegmentLists;
  readonly #listeners: Listener[] = [];
  readonly #expiries = new LRUCache<string, { atMs: number; usableUntilMs?: number }>({
    maxSize: MAX_EXPIRING,
    sizeCalculation: (_, path) => weightOf(path),
    dispose: (_, path, reason) => reason === "evict" && this.#forget(path),
  });

  constructor(private readonly parts: TitlesParts) {
    this.#lists = new SegmentLists(this.catalogue, parts.lists, (path, before) => this.#tell(path, before));
    this.catalogue.onChange((path, before) => this.#noteChange(path, before));
  }

  async start(life: Lifetime): Promise<void> {
    const last = await this.parts.saved.load();
    for (const title of last?.titles ?? []) this.catalogue.set(title);
    this.isKnown = last !== undefined;
    await this.#lists.restore(!this.isKnown);
    if (last?.renames) this.renames.restore(last.renames);
    this.catalogue.onChange((path, before) => {
      if (this.isKnown) this.renames.note(path, before);
      this.#save();
    });
    life.repeat("looking for renames", RENAMES_MS, () => this.isCurrent && this.renames.settle());
    life.repeat("listing the segments of trees", LISTS_MS, (signal) => this.isCurrent && this.#lists.catchUp(signal));

    const watch = new CatalogueWatch(this.catalogue, this.parts.origin);
    life.repeat("watching the origin's catalogue", RECONNECT_MS, async (signal) => {
      try {
        await watch.run(signal, () => {
          if (!this.isCurrent) this.watches++;
          this.isKnown = this.isCurrent = true;
          this.isListed = !this.catalogue.isPartial;
        });
      } finally {
        this.isCurrent = false;
      }
    });
  }

  /** Falls back on what the stored titles say of themselves, when the saved catalogue is lost. */
  recover(stored: readonly Title[]): void {
    if (!this.isKnown) for (const title of stored) this.catalogue.set(title);
    for (const { path, tree } of stored) if (tree) this.#lists.want(path);
  }

  /** The file or segment at a path, as far as it is known without asking. */
  get(path: string): Title | undefined {
    const title = this.catalogue.get(path);
    if (title) return title.segmentCount > 0 ? undefined : title;
    return this.#extract(path) ?? this.#lists.atHand(seriesOf(path)?.series ?? "")?.get(path);
  }

  /** The same or, where the list that would tell has yet to be fetched, the entry of the series. */
  entryFor(path: string): Title | undefined {
    return this.get(path) ?? this.#lists.lackingFor(path);
  }

  /** For changes of what `get` gives. */
  onChange(listener: Listener): void {
    this.#listeners.push(listener);
  }

  /** A segment whose list has yet to be fetched is taken to be. */
  isInLibrary({ path, version }: Title): boolean {
    const known = this.entryFor(path);
    return known !== undefined && (known.version === version || known.segmentCount > 0);
  }

  /** With `heldOnly`, nobody else is asked. */
  async segmentsOf(series: string, heldOnly = false): Promise<SegmentList> {
    const list =
      isSeries(series) && (await (heldOnly ? this.#lists.held(series) : this.#lists.get(series, this.isCurrent)));
    if (!list) throw notFound(series);
    return list;
  }

  /** The title's own path may be in another Unicode normal form. */
  async find(typed: string): Promise<Title> {
    checkName(extractedFrom(typed) ?? typed);
    const path = this.spellings.resolve(typed);
    const known = this.#current(path) ?? (await this.#afterListing(path));
    // The origin may have a file that it has not noticed yet.
    if (!known) return this.refresh(path);
    if (known.freshness === Freshness.UNSPECIFIED || this.freshMs(path) > 0) return known;
    const isUsable = performance.now() < (this.#expiries.get(path)?.usableUntilMs ?? Number.POSITIVE_INFINITY);
    return known.freshness === Freshness.EXPIRING && isUsable ? this.#refreshOrStale(known) : this.refresh(path);
  }

  /** Has an expiring title checked at its next use. */
  expire(path: string): void {
    if (this.#expiries.has(path)) this.#expiries.set(path, { ...this.#expiries.get(path), atMs: 0 });
  }

  /** How long a viewer waits to learn that a title has not changed. */
  get patienceMs(): number {
    return this.isCurrent && !this.#isOriginSilent ? PATIENCE_MS : SHORT_PATIENCE_MS;
  }

  /** The top playlists of the trees. */
  trees(): Iterable<string> {
    return this.#trees.keys();
  }

  /** How much longer an expiring title may be served unchecked. */
  freshMs(path: string): number {
    return Math.max(0, Math.floor((this.#expiries.get(path)?.atMs ?? 0) - performance.now()));
  }

  /** The files that are counted and placed as one under a path, as far as they are at hand: a tree's, or the one file. */
  filesOf(unit: string): Title[] {
    return this.#entriesOf(unit).flatMap((entry) => [...this.#filesIn(entry)]);
  }

  /** The same, with whatever lists that takes. */
  async allFilesOf(unit: string): Promise<Title[]> {
    for (const { path } of this.#entriesOf(unit)) if (isSeries(path)) await this.segmentsOf(path);
    return this.filesOf(unit);
  }

  /** Every file of the library, and every segment that is at hand. */
  *files(withSegments = true): Generator<Title> {
    for (const entry of this.catalogue.values())
      if (withSegments || entry.segmentCount === 0) yield* this.#filesIn(entry);
  }

  unitSize(title: Title): number {
    return this.#trees.get(title.tree)?.bytes ?? title.sizeBytes;
  }

  /** How many bytes of its tree play before a file. The last number in a file's name is taken for its place. */
  offsetInUnit({ path, tree: unit }: Title): number {
    const tree = this.#trees.get(unit);
    if (!tree) return 0;
    const list = this.catalogue.get(path) ? undefined : this.#lists.atHand(seriesOf(path)?.series ?? "");
    const row = list?.rowOf(path) ?? -1;
    // The series of a tree play side by side, after its other files.
    if (list && row >= 0) {
      const share = list.bytesBefore(row) / Math.max(1, list.entry.sizeBytes);
      return tree.bytes - Math.round((1 - share) * tree.seriesBytes);
    }
    if (!tree.offsets) {
      const placeOf = (file: Title): number => Number(/(\d+)\D*\.\w+$/.exec(file.path)?.[1] ?? -1);
      let offset = 0;
      tree.offsets = new Map();
      const files = this.#entriesOf(unit).filter(({ segmentCount }) => segmentCount === 0);
      for (const file of files.sort((a, b) => placeOf(a) - placeOf(b))) {
        tree.offsets.set(file.path, offset);
        offset += file.sizeBytes;
      }
    }
    return tree.offsets.get(path) ?? 0;
  }

  /** The given version of a title, provided that it is still the current one. */
  async findVersion({ path: typed, version }: { path: string; version: string }): Promise<Title> {
    checkName(extractedFrom(typed) ?? typed);
    const path = this.spellings.resolve(typed);
    const known = this.#current(path) ?? (await this.#afterListing(path));
    const title = known?.version === version ? known : await this.refresh(path);
    if (title.version !== version) throw new LibraryError("replaced", `${path} has been replaced`);
    return title;
  }

  /** Runs `use` on the title at a path, at once if that is known, and once more if it has just been replaced. */
  withCurrent<Result extends Promise<unknown> | undefined>(
    typed: string,
    use: (title: Title) => Result,
  ): Promise<Awaited<Result>> | Result {
    const path = this.spellings.resolve(typed);
    const known = this.#current(path);
    const result = known?.freshness === Freshness.UNSPECIFIED ? use(known) : this.find(path).then(use);
    return result?.catch(async (error) => {
      if (failureOf(error) !== "replaced") throw error;
      return use(await this.refresh(path));
    }) as Promise<Awaited<Result>> | Result;
  }

  async refresh(path: string): Promise<Title> {
    return (await this.lookUp(path)).title;
  }

  /** Asks the origin, and makes the copy agree. */
  lookUp(path: string): Promise<Found> {
    return this.#lookUps.run(path, async () => {
      const before = this.catalogue.get(path);
      try {
        const found = await this.parts.origin.getTitle(path);
        this.#isOriginSilent = false;
        const { title, freshMs, usableMs = Number.POSITIVE_INFINITY, isSegment } = found;
        if (isSegment) await this.#noteSegment(title);
        else if (extractedFrom(path)) this.#extracts.set(titleKey(title), title);
        else {
          const nowMs = performance.now();
          if (title.freshness !== Freshness.UNSPECIFIED)
            this.#expiries.set(title.path, { atMs: nowMs + freshMs, usableUntilMs: nowMs + usableMs });
          // The watch may have brought something newer meanwhile.
          if (this.catalogue.get(title.path) === before) this.catalogue.set(title);
        }
        return found;
      } catch (error) {
        const isDown = failureOf(error) === "unavailable" || failureOf(error) === "silent";
        if (failureOf(error) === "not-found" && this.catalogue.get(path) === before) this.catalogue.delete(path);
        const wouldBeListed =
          this.isKnown &&
          this.catalogue.covers(path) &&
          !this.catalogue.isAway(path) &&
          !extractedFrom(path) &&
          !hasQuery(path);
        throw isDown && wouldBeListed && !before ? notFound(path) : error;
      }
    });
  }

  #save(): void {
    this.parts.saved.saveEncodedSoon(() => this.#encode());
  }

  /** In steps: protobuf messages that are put end to end are one message. */
  async #encode(): Promise<Buffer> {
    const titles = [...this.catalogue.values()];
    const parts = [SavedCatalogue.encode({ titles: [], renames: this.renames.toSaved() }).finish()];
    const rest = timeSlices();
    for (let first = 0; first < titles.length; first += TITLES_A_STEP) {
      parts.push(
        SavedCatalogue.encode({ titles: titles.slice(first, first + TITLES_A_STEP), renames: undefined }).finish(),
      );
      await rest();
    }
    return Buffer.concat(parts);
  }

  #extract(path: string): Title | undefined {
    const from = extractedFrom(path);
    const file = from === undefined ? undefined : this.catalogue.get(from);
    if (!file) return undefined;
    const track = textTrackAt(path);
    const name = track ? textTrackName(file, track.id) : thumbnailName(file);
    return this.parts.cache.find(name) ?? this.#extracts.get(titleKey(name));
  }

  #current(path: string): Title | undefined {
    return !this.catalogue.get(path) && this.#lists.lackingFor(path) ? undefined : this.get(path);
  }

  async #afterListing(path: string): Promise<Title | undefined> {
    const entry = this.#lists.lackingFor(path);
    try {
      return entry && (await this.#lists.get(entry.path, this.isCurrent))?.get(path);
    } catch (error) {
      // An origin that is up can still be asked about the one segment.
      if (this.isCurrent) return undefined;
      throw error;
    }
  }

  async #noteSegment(title: Title): Promise<void> {
    const series = seriesOf(title.path)?.series;
    // The viewer has an answer even if the list cannot be had. The watch will bring its change.
    if (series && this.#lists.atHand(series)?.versionOf(title.path) !== title.version)
      await this.#lists.fetch(series).catch(() => {});
  }

  #filesIn(entry: Title): Iterable<Title> {
    return entry.segmentCount > 0 ? (this.#lists.atHand(entry.path) ?? []) : [entry];
  }

  #entriesOf(unit: string): Title[] {
    return [...(this.#trees.get(unit)?.paths ?? [unit])].flatMap((path) => this.catalogue.get(path) ?? []);
  }

  #tell(path: string, before: Title | undefined): void {
    for (const listener of this.#listeners) listener(path, before);
  }

  async #refreshOrStale(stale: Title): Promise<Title> {
    try {
      const fresh = await within(this.patienceMs, this.refresh(stale.path));
      if (fresh) return fresh;
      this.#isOriginSilent = true;
    } catch (error) {
      if (failureOf(error) === "not-found" || failureOf(error) === "refused") throw error;
    }
    const { usableUntilMs = Number.POSITIVE_INFINITY } = this.#expiries.get(stale.path) ?? {};
    this.#expiries.set(stale.path, { atMs: Math.min(usableUntilMs, performance.now() + STALE_MS), usableUntilMs });
    return stale;
  }

  #noteChange(path: string, before: Title | undefined): void {
    const title = this.catalogue.get(path);
    this.#tally(before, -1);
    this.#tally(title, 1);
    if (title?.freshness && !this.#expiries.has(path)) this.#expiries.set(path, { atMs: 0 });
    if (before && !title && this.parts.cache.find(before)) this.#lists.want(path);
    if (!isSeries(path)) this.#tell(path, before);
    // A series that comes or grows gives a planned copy of its tree more to fetch.
    else if (title) this.#tell(title.tree, this.catalogue.get(title.tree));
  }

  #tally(title: Title | undefined, sign: 1 | -1): void {
    if (!title?.tree) return;
    const tree = this.#trees.get(title.tree) ?? { paths: new Set(), bytes: 0, seriesBytes: 0 };
    tree.offsets = undefined;
    tree.bytes += sign * title.sizeBytes;
    if (title.segmentCount > 0) tree.seriesBytes += sign * title.sizeBytes;
    tree.paths[sign > 0 ? "add" : "delete"](title.path);
    if (tree.paths.size > 0) this.#trees.set(title.tree, tree);
    else this.#trees.delete(title.tree);
  }

  /** A library that cannot be listed never says that a title is gone, so the ones that we do not store are let go. */
  #forget(path: string): void {
    const title = this.catalogue.get(path);
    if (!title || this.parts.cache.find(title)) return;
    this.#tally(title, -1);
    this.catalogue.forget(path);
  }
}
