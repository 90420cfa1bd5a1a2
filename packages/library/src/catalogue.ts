import { createHash } from "node:crypto";
import { Title, WatchCatalogueResponse } from "@covey/proto";
import { firstPage, Notifier, pages } from "@covey/runtime";

type Listener = (path: string, before: Title | undefined) => void;

/** The titles of a library, which can be sent to a watcher and rebuilt from what it receives. */
export class Catalogue {
  /** True for a library that cannot be listed: a title missing from here may exist all the same. */
  isPartial = false;
  /** The folders of the library that cannot be read now; "" is all of it. Their titles stay listed. */
  away: readonly string[] = [];
  readonly #titles = new Map<string, Title>();
  readonly #forgetListeners: ((title: Title) => void)[] = [];
  readonly #listeners = new Set<Listener>();
  /** The exclusive or of every title's hash, which is the same whatever order they came in. */
  #digest = 0n;

  get size(): number {
    return this.#titles.size;
  }

  get digest(): string {
    return this.#digest.toString(16);
  }

  get(path: string): Title | undefined {
    return this.#titles.get(path);
  }

  values(): IterableIterator<Title> {
    return this.#titles.values();
  }

  set(title: Title): void {
    const before = this.#titles.get(title.path);
    const difference = hashOf(title) ^ (before ? hashOf(before) : 0n);
    if (difference === 0n) return;
    this.#titles.set(title.path, title);
    this.#changed(title.path, before, difference);
  }

  delete(path: string): void {
    const before = this.#titles.get(path);
    if (!before) return;
    this.#titles.delete(path);
    this.#changed(path, before, hashOf(before));
  }

  setAway(folders: readonly string[]): void {
    this.away = folders;
  }

  /** Drops a title to save memory, which is no news to anyone. */
  forget(path: string): void {
    const title = this.#titles.get(path);
    if (!title) return;
    this.#digest ^= hashOf(title);
    this.#titles.delete(path);
    for (const listener of this.#forgetListeners) listener(title);
  }

  /** For whatever keeps something for each title, and must shrink with the catalogue. */
  onForget(listener: (title: Title) => void): void {
    this.#forgetListeners.push(listener);
  }

  onChange(listener: Listener): { close(): void } {
    this.#listeners.add(listener);
    return { close: () => this.#listeners.delete(listener) };
  }

  /** Makes this catalogue the union of others from now on. Where two have a path, the first counts. */
  mirror(others: readonly Catalogue[]): void {
    const update = (path: string): void => {
      const title = others.find((other) => other.get(path))?.get(path);
      if (title) this.set(title);
      else this.delete(path);
    };
    for (const other of others) {
      this.isPartial ||= other.isPartial;
      other.onForget((title) => this.get(title.path) === title && this.forget(title.path));
      other.onChange(update);
      for (const { path } of other.values()) update(path);
    }
  }

  /** The messages that bring a watcher's copy up to date and keep it so. */
  async *feed(watcherDigest: string, signal: AbortSignal): AsyncGenerator<WatchCatalogueResponse> {
    // Paths rather than events: however slow the watcher is, each path waits here once.
    const unsent = new Set<string>();
    const changed = new Notifier();
    const subscription = this.onChange((path) => {
      unsent.add(path);
      changed.notify();
    });
    try {
      if (watcherDigest !== this.digest) yield* this.#listing();
      yield WatchCatalogueResponse.create({ current: true, partial: this.isPartial });
      while (!signal.aborted) {
        if (unsent.size > 0) yield this.#takeChanges(unsent);
        else await changed.next(signal);
      }
    } finally {
      subscription.close();
    }
  }

  /** Makes this catalogue follow another's feed, until that ends. */
  async follow(feed: AsyncIterable<WatchCatalogueResponse>, onCurrent: () => void): Promise<void> {
    let unlisted = new Set<string>();
    for await (const message of feed) {
      if (message.listingBegins) unlisted = new Set(this.#titles.keys());
      for (const title of message.titles) {
        unlisted.delete(title.path);
        // An origin that has just started lists its titles before it has described them.
        const before = this.get(title.path);
        this.set(
          !title.description && before?.version === title.version && before.description
            ? { ...title, description: before.description }
            : title,
        );
      }
      for (const path of message.removedPaths) this.delete(path);
      if (message.listingEnds) for (const path of unlisted) this.delete(path);
      if (!message.current) continue;
      this.isPartial = message.partial;
      onCurrent();
    }
  }

  *#listing(): Generator<WatchCatalogueResponse> {
    yield WatchCatalogueResponse.create({ listingBegins: true });
    for (const titles of pages([...this.values()], wireBytes)) yield WatchCatalogueResponse.create({ titles });
    if (!this.isPartial) yield WatchCatalogueResponse.create({ listingEnds: true });
  }

  #takeChanges(unsent: Set<string>): WatchCatalogueResponse {
    const message = WatchCatalogueResponse.create();
    for (const path of firstPage(unsent, (path) => wireBytes(this.get(path) ?? Title.create({ path })))) {
      unsent.delete(path);
      const title = this.get(path);
      if (title) message.titles.push(title);
      else message.removedPaths.push(path);
    }
    return message;
  }

  #changed(path: string, before: Title | undefined, difference: bigint): void {
    this.#digest ^= difference;
    for (const listener of this.#listeners) listener(path, before);
  }
}

function wireBytes(title: Title): number {
  return Title.encode(title).finish().length + 4;
}

function hashOf(title: Title): bigint {
  return createHash("sha256").update(Title.encode(title).finish()).digest().readBigUInt64BE();
}
