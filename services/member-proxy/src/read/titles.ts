import { Catalogue, CatalogueWatch, checkPath, failureOf, type Library, LibraryError, notFound } from "@covey/library";
import { Freshness, type SavedCatalogue, type Title } from "@covey/proto";
import { type Lifetime, pause, SingleFlight } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { SavedState } from "../store/saved-state.ts";
import { Renames } from "./renames.ts";

const RECONNECT_MS = 200;
const RENAMES_MS = 1000;
const PATIENCE_MS = 1500;
/** How long a stale title is served before the origin is tried again. */
const STALE_MS = 5000;
const MAX_EXPIRING = 200_000;

/** Turns a path into its current title, from a copy of the origin's catalogue that works while the origin is down. */
export class Titles {
  readonly catalogue = new Catalogue();
  readonly renames = new Renames(this.catalogue);
  /** Whether the copy has ever been whole, in this run or an earlier one. */
  isKnown = false;
  /** Whether the origin is feeding the copy now. */
  isCurrent = false;
  readonly #lookUps = new SingleFlight<Title>();

  readonly #trees = new Map<string, { paths: Set<string>; bytes: number; offsets?: Map<string, number> }>();
  readonly #expiries = new LRUCache<string, { atMs: number }>({
    maxSize: MAX_EXPIRING,
    sizeCalculation: () => 1,
    dispose: (_, path, reason) => reason === "evict" && this.#forget(path),
  });
  isStored: (title: Title) => boolean = () => true;

  constructor(private readonly origin: Pick<Library, "watchCatalogue" | "getTitle">) {
    this.catalogue.onChange((path, before) => this.#noteChange(path, before));
  }

  async start(saved: SavedState<SavedCatalogue>, life: Lifetime): Promise<void> {
    const last = await saved.load();
    for (const title of last?.titles ?? []) this.catalogue.set(title);
    this.isKnown = last !== undefined;
    if (last?.renames) this.renames.restore(last.renames);
    const save = (): void =>
      saved.saveSoon(() => ({ titles: [...this.catalogue.values()], renames: this.renames.toSaved() }));
    this.renames.onChange = save;
    this.catalogue.onChange((path, before) => {
      if (this.isKnown) this.renames.note(path, before);
      save();
    });
    life.repeat("looking for renames", RENAMES_MS, () => this.isCurrent && this.renames.settle());

    const watch = new CatalogueWatch(this.catalogue, this.origin);
    life.repeat("watching the origin's catalogue", RECONNECT_MS, async (signal) => {
      try {
        await watch.run(signal, () => {
          this.isKnown = this.isCurrent = true;
        });
      } finally {
        this.isCurrent = false;
      }
    });
  }

  /** Falls back on what the stored titles say of themselves, when the saved catalogue is lost. */
  recover(stored: readonly Title[]): void {
    if (!this.isKnown) for (const title of stored) this.catalogue.set(title);
  }

  isInLibrary({ path, version }: Title): boolean {
    return this.catalogue.get(path)?.version === version;
  }

  async find(path: string): Promise<Title> {
    checkPath(path);
    const known = this.catalogue.get(path);
    // The origin may have a file that it has not noticed yet.
    if (!known) return this.refresh(path);
    if (known.freshness === Freshness.UNSPECIFIED || this.freshMs(path) > 0) return known;
    return known.freshness === Freshness.EXPIRING ? this.#refreshOrStale(known) : this.refresh(path);
  }

  /** Has an expiring title checked at its next use. */
  expire(path: string): void {
    if (this.#expiries.has(path)) this.#expiries.set(path, { atMs: 0 });
  }

  /** How much longer an expiring title may be served unchecked. */
  freshMs(path: string): number {
    return Math.max(0, Math.floor((this.#expiries.get(path)?.atMs ?? 0) - performance.now()));
  }

  /** The files that are counted and placed as one under a path: a tree's, or the one file. */
  filesOf(unit: string): Title[] {
    return [...(this.#trees.get(unit)?.paths ?? [unit])].flatMap((path) => this.catalogue.get(path) ?? []);
  }

  unitSize(title: Title): number {
    return this.#trees.get(title.tree)?.bytes ?? title.sizeBytes;
  }

  /** How many bytes of its tree play before a file. The last number in a file's name is taken for its place. */
  offsetInUnit({ path, tree: unit }: Title): number {
    const tree = this.#trees.get(unit);
    if (!tree) return 0;
    if (!tree.offsets) {
      const placeOf = (file: Title): number => Number(/(\d+)\D*\.\w+$/.exec(file.path)?.[1] ?? -1);
      let offset = 0;
      tree.offsets = new Map();
      for (const file of this.filesOf(unit).sort((a, b) => placeOf(a) - placeOf(b))) {
        tree.offsets.set(file.path, offset);
        offset += file.sizeBytes;
      }
    }
    return tree.offsets.get(path) ?? 0;
  }

  /** The given version of a title, provided that it is still the current one. */
  async findVersion({ path, version }: { path: string; version: string }): Promise<Title> {
    checkPath(path);
    const known = this.catalogue.get(path);
    const title = known?.version === version ? known : await this.refresh(path);
    if (title.version !== version) throw new LibraryError("replaced", `${path} has been replaced`);
    return title;
  }

  /** Runs `use` on the title at a path, at once if that is known, and once more if it has just been replaced. */
  withCurrent<Result extends Promise<unknown> | undefined>(
    path: string,
    use: (title: Title) => Result,
  ): Promise<Awaited<Result>> | Result {
    const known = this.catalogue.get(path);
    const result = known?.freshness === Freshness.UNSPECIFIED ? use(known) : this.find(path).then(use);
    return result?.catch(async (error) => {
      if (failureOf(error) !== "replaced") throw error;
      return use(await this.refresh(path));
    }) as Promise<Awaited<Result>> | Result;
  }

  refresh(path: string): Promise<Title> {
    return this.#lookUps.run(path, async () => {
      const before = this.catalogue.get(path);
      try {
        const { title, freshMs } = await this.origin.getTitle(path);
        if (title.freshness !== Freshness.UNSPECIFIED) this.#expiries.set(path, { atMs: performance.now() + freshMs });
        // The watch may have brought something newer meanwhile.
        if (this.catalogue.get(path) === before) this.catalogue.set(title);
        return title;
      } catch (error) {
        const isDown = failureOf(error) === "unavailable" || failureOf(error) === "silent";
        if (failureOf(error) === "not-found" && this.catalogue.get(path) === before) this.catalogue.delete(path);
        throw isDown && this.isKnown && !before && !this.catalogue.isPartial ? notFound(path) : error;
      }
    });
  }

  /** A viewer waits only so long to learn that a title has not changed. */
  async #refreshOrStale(stale: Title): Promise<Title> {
    const answered = new AbortController();
    try {
      const fresh = await Promise.race([this.refresh(stale.path), pause(PATIENCE_MS, answered.signal)]);
      if (fresh) return fresh;
    } catch (error) {
      if (failureOf(error) === "not-found") throw error;
    } finally {
      answered.abort();
    }
    this.#expiries.set(stale.path, { atMs: performance.now() + STALE_MS });
    return stale;
  }

  #noteChange(path: string, before: Title | undefined): void {
    const title = this.catalogue.get(path);
    this.#tally(before, -1);
    this.#tally(title, 1);
    if (title?.freshness && !this.#expiries.has(path)) this.#expiries.set(path, { atMs: 0 });
  }

  #tally(title: Title | undefined, sign: 1 | -1): void {
    if (!title?.tree) return;
    const tree = this.#trees.get(title.tree) ?? { paths: new Set(), bytes: 0 };
    tree.offsets = undefined;
    tree.bytes += sign * title.sizeBytes;
    tree.paths[sign > 0 ? "add" : "delete"](title.path);
    if (tree.paths.size > 0) this.#trees.set(title.tree, tree);
    else this.#trees.delete(title.tree);
  }

  /** A library that cannot be listed never says that a title is gone, so the ones that we do not store are let go. */
  #forget(path: string): void {
    const title = this.catalogue.get(path);
    if (!title || this.isStored(title)) return;
    this.#tally(title, -1);
    this.catalogue.forget(path);
  }
}
