import { isDeepStrictEqual } from "node:util";
import type { Comparison, WatchCatalogueResponse_Part as Part, Title, WatchCatalogueResponse } from "@covey/proto";
import { timeSlices } from "@covey/runtime";
import { feedCatalogue } from "./catalogue-feed.ts";
import { type Entry, hashIn, type Snapshot, takeSnapshot } from "./catalogue-snapshot.ts";
import { unpackHashes } from "./catalogue-summary.ts";

const MAX_AWAY = 100;

type Listener = (path: string, before: Title | undefined) => void;

/** The titles of a library, which can be sent to a watcher and rebuilt from what it receives. */
export class Catalogue {
  /** True for a library that cannot be listed: a title missing from here may exist all the same. */
  isPartial = false;
  /** Where only some of the library is partial, or only for now: which folders are, and which are not. */
  parts: readonly Part[] = [];
  /** The folders of the library that cannot be read now; "" is all of it. Their titles stay listed. */
  away: readonly string[] = [];
  /** True while an origin that has just started has yet to describe its titles. */
  isDescribing = false;
  readonly #entries = new Map<string, Entry>();
  readonly #statusListeners = new Set<() => void>();
  #snapshot: { isBare: boolean; taken: Promise<Snapshot> } | undefined;
  readonly #forgetListeners: ((title: Title) => void)[] = [];
  readonly #listeners = new Set<Listener>();
  /** The exclusive or of every title's hash, which is the same whatever order they came in. */
  #digest = 0n;
  /** Entries that are not in the digest yet. Most catalogues are never asked for theirs, and none at the start. */
  #unhashed: Set<Entry> | "all" = "all";

  get size(): number {
    return this.#entries.size;
  }

  get digest(): string {
    for (const entry of this.#awaitingHash()) this.#addToDigest(entry);
    return this.#digest.toString(16);
  }

  /** Does the work of `digest` ahead, without holding up the event loop. */
  async hashAll(): Promise<void> {
    const rest = timeSlices();
    for (const entry of this.#awaitingHash()) {
      this.#addToDigest(entry);
      await rest();
    }
  }

  get(path: string): Title | undefined {
    return this.#entries.get(path)?.title;
  }

  *values(): IterableIterator<Title> {
    for (const { title } of this.#entries.values()) yield title;
  }

  set(title: Title): void {
    const before = this.#entries.get(title.path);
    const entry = { title };
    if (before?.title.version === title.version && hashIn(before) === hashIn(entry)) return;
    this.#entries.set(title.path, entry);
    this.#replace(before, entry);
    this.#changed(title.path, before?.title);
  }

  delete(path: string): void {
    const before = this.#entries.get(path);
    if (!before) return;
    this.#entries.delete(path);
    this.#replace(before, undefined);
    this.#changed(path, before.title);
  }

  setAway(folders: readonly string[]): void {
    const away = [...new Set(folders)].sort().slice(0, MAX_AWAY);
    if (isDeepStrictEqual(away, this.away)) return;
    this.away = away;
    for (const listener of this.#statusListeners) listener();
  }

  setParts(parts: readonly Part[]): void {
    if (isDeepStrictEqual(parts, this.parts)) return;
    this.parts = parts;
    this.isPartial = parts.some(({ isPartial }) => isPartial);
    for (const listener of this.#statusListeners) listener();
  }

  /** Whether a title at this path would be listed here if there were one. */
  covers(path: string): boolean {
    const [part] = this.parts
      .filter(({ folder }) => isUnder(path, folder))
      .sort((a, b) => b.folder.length - a.folder.length);
    return this.parts.length > 0 ? !part?.isPartial : !this.isPartial;
  }

  isAway(path: string): boolean {
    return this.away.some((folder) => isUnder(path, folder));
  }

  setDescribing(isDescribing: boolean): void {
    if (isDescribing === this.isDescribing) return;
    this.isDescribing = isDescribing;
    for (const listener of this.#statusListeners) listener();
  }

  /** Drops a title to save memory, which is no news to anyone. */
  forget(path: string): void {
    const entry = this.#entries.get(path);
    if (!entry) return;
    this.#replace(entry, undefined);
    this.#entries.delete(path);
    for (const listener of this.#forgetListeners) listener(entry.title);
  }

  /** For whatever keeps something for each title, and must shrink with the catalogue. */
  onForget(listener: (title: Title) => void): void {
    this.#forgetListeners.push(listener);
  }

  onChange(listener: Listener): { close(): void } {
    this.#listeners.add(listener);
    return { close: () => this.#listeners.delete(listener) };
  }

  /** For changes of `away`, `parts` and `isDescribing`. */
  onStatus(listener: () => void): { close(): void } {
    this.#statusListeners.add(listener);
    return { close: () => this.#statusListeners.delete(listener) };
  }

  /** Makes this catalogue the union of others from now on. Where two have a path, the first counts. */
  mirror(others: readonly Catalogue[]): void {
    const update = (path: string): void => {
      const title = others.find((other) => other.get(path))?.get(path);
      if (title) this.set(title);
      else this.delete(path);
    };
    const updateStatus = (): void => {
      this.setAway(others.flatMap((other) => other.away));
      this.setParts(others.flatMap((other) => other.parts));
      this.setDescribing(others.some((other) => other.isDescribing));
    };
    updateStatus();
    for (const other of others) {
      other.onStatus(updateStatus);
      this.isPartial ||= other.isPartial;
      other.onForget((title) => this.get(title.path) === title && this.forget(title.path));
      other.onChange(update);
      for (const { path } of other.values()) update(path);
    }
  }

  /** Watchers come in crowds and ask several times, so the last one is kept until something changes. */
  snapshot(isBare: boolean): Promise<Snapshot> {
    if (this.#snapshot?.isBare !== isBare)
      this.#snapshot = { isBare, taken: takeSnapshot([...this.#entries.values()], isBare) };
    return this.#snapshot.taken;
  }

  /** The messages that bring a watcher's copy up to date and keep it so. */
  feed(watcherDigest: string, signal: AbortSignal, comparison?: Comparison): AsyncGenerator<WatchCatalogueResponse> {
    return feedCatalogue(this, watcherDigest, signal, comparison);
  }

  /** Makes this catalogue follow another's feed, until that ends, perhaps by asking for another comparison. */
  async follow(
    feed: AsyncIterable<WatchCatalogueResponse>,
    onCurrent: () => void,
    isBare = false,
  ): Promise<WatchCatalogueResponse["compareAgain"]> {
    let unlisted = new Set<string>();
    let again: WatchCatalogueResponse["compareAgain"];
    for await (const message of feed) {
      const rest = timeSlices();
      if (message.listingBegins) unlisted = new Set(this.#entries.keys());
      if (message.differencesBegin) {
        const { staleHashes, listedBuckets } = message.differencesBegin;
        const doubtful = (await this.snapshot(isBare)).select(unpackHashes(staleHashes), listedBuckets);
        unlisted = new Set(doubtful.map(({ path }) => path));
      }
      for (const title of message.titles) {
        unlisted.delete(title.path);
        // An origin that has just started lists its titles before it has described them.
        const before = this.get(title.path);
        this.set(
          !title.description && before?.version === title.version && before.description
            ? { ...title, description: before.description }
            : title,
        );
        await rest();
      }
      for (const path of [...message.removedPaths, ...(message.listingEnds ? unlisted : [])]) {
        this.delete(path);
        await rest();
      }
      if (message.listingEnds) unlisted.clear();
      if (message.away || message.current) this.setAway(message.away?.folders ?? []);
      again ??= message.compareAgain;
      if (!message.current) continue;
      this.setParts(message.parts);
      this.isPartial = message.partial;
      for (const path of message.parts.length > 0 ? unlisted : []) {
        if (!this.covers(path)) continue;
        unlisted.delete(path);
        this.delete(path);
        await rest();
      }
      onCurrent();
    }
    return again;
  }

  #awaitingHash(): Set<Entry> {
    if (this.#unhashed === "all") this.#unhashed = new Set(this.#entries.values());
    return this.#unhashed;
  }

  #addToDigest(entry: Entry): void {
    this.#awaitingHash().delete(entry);
    this.#digest ^= hashIn(entry);
  }

  #replace(before: Entry | undefined, entry: Entry | undefined): void {
    this.#snapshot = undefined;
    if (this.#unhashed === "all") return;
    if (before && !this.#unhashed.delete(before)) this.#digest ^= hashIn(before);
    if (entry) this.#unhashed.add(entry);
  }

  #changed(path: string, before: Title | undefined): void {
    for (const listener of this.#listeners) listener(path, before);
  }
}

function isUnder(path: string, folder: string): boolean {
  return folder === "" || path.startsWith(`${folder}/`);
}
