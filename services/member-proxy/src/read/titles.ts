import { Catalogue, checkPath, failureOf, type Library, LibraryError, notFound } from "@covey/library";
import type { SavedCatalogue, Title } from "@covey/proto";
import { type Lifetime, SingleFlight } from "@covey/runtime";
import type { SavedState } from "../store/saved-state.ts";

const RECONNECT_MS = 200;

/** Turns a path into its current title, from a copy of the origin's catalogue that works while the origin is down. */
export class Titles {
  readonly catalogue = new Catalogue();
  /** Whether the copy has ever been whole, in this run or an earlier one. */
  isKnown = false;
  /** Whether the origin is feeding the copy now. */
  isCurrent = false;
  readonly #lookUps = new SingleFlight<Title>();

  constructor(private readonly origin: Library) {}

  async start(saved: SavedState<SavedCatalogue>, life: Lifetime): Promise<void> {
    const last = await saved.load();
    for (const title of last?.titles ?? []) this.catalogue.set(title);
    this.isKnown = last !== undefined;
    this.catalogue.onChange(() => saved.saveSoon(() => ({ titles: [...this.catalogue.values()] })));

    life.repeat("watching the origin's catalogue", RECONNECT_MS, async (signal) => {
      try {
        await this.catalogue.follow(this.origin.watchCatalogue(this.catalogue.digest, signal), () => {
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
    // The origin may have a file that it has not noticed yet.
    return this.catalogue.get(path) ?? this.refresh(path);
  }

  /** The given version of a title, provided that it is still the current one. */
  async findVersion({ path, version }: { path: string; version: string }): Promise<Title> {
    const known = await this.find(path);
    const title = known.version === version ? known : await this.refresh(path);
    if (title.version !== version) throw new LibraryError("replaced", `${path} has been replaced`);
    return title;
  }

  /** Runs `use` on the title at a path, and once more if it turns out to have just been replaced. */
  async withCurrent<T>(path: string, use: (title: Title) => Promise<T>): Promise<T> {
    try {
      return await use(await this.find(path));
    } catch (error) {
      if (failureOf(error) !== "replaced") throw error;
      return use(await this.refresh(path));
    }
  }

  refresh(path: string): Promise<Title> {
    return this.#lookUps.run(path, async () => {
      const before = this.catalogue.get(path);
      try {
        const title = await this.origin.getTitle(path);
        // The watch may have brought something newer meanwhile.
        if (this.catalogue.get(path) === before) this.catalogue.set(title);
        return title;
      } catch (error) {
        const isDown = failureOf(error) === "unavailable" || failureOf(error) === "silent";
        throw isDown && this.isKnown && !before ? notFound(path) : error;
      }
    });
  }
}
