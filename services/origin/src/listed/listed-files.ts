import { gunzipSync } from "node:zlib";
import { Catalogue, failureOf, isMatroska, titleKey } from "@covey/library";
import { Freshness, RememberedFile, Title } from "@covey/proto";
import { type Log, messageOf, SingleFlight, Slots, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { typeOfFile } from "../file-types.ts";
import type { KnownFile, Memory } from "../memory/memory.ts";
import { isPlaylist, MAX_PLAYLIST_BYTES, readPlaylist } from "../trees/playlist.ts";
import { findRuns } from "../trees/runs.ts";
import { Trees } from "../trees/trees.ts";
import { type Validators, versionOf } from "../web/headers.ts";
import { drop } from "../web/web-server.ts";
import { isServed, type ListedFile, readBody, type Store } from "./store.ts";

const MAX_FILES = 1_000_000;
const PLAYLISTS_AT_ONCE = 8;

/** Keeps a catalogue, and the origin's memory, in step with a store's listing. */
export class ListedFiles {
  readonly catalogue = new Catalogue();
  readonly #trees = new Trees((playlist) => !this.#isGone(playlist));
  readonly #texts = new LRUCache<string, Buffer>({
    maxSize: 4 * MAX_PLAYLIST_BYTES,
    sizeCalculation: (text) => 256 + text.length,
  });
  readonly #checks = new SingleFlight<Title | undefined>();
  /** Files that have been checked since the listing under way began, which may be behind on them. */
  #newer: Set<string> | undefined;

  constructor(
    private readonly store: Store,
    private readonly memory: Memory,
    private readonly log: Log,
  ) {
    for (const file of memory.files()) this.#publish(file);
  }

  validatorsOf({ path }: Title): Validators {
    const [, etag, modified] = this.memory.fileAt(path)?.stamp.split("\n") ?? [];
    return { etag: etag || undefined, modified: modified || undefined };
  }

  /** Of a playlist that was read lately. */
  textOf(title: Title): Buffer | undefined {
    return this.#texts.get(titleKey(title));
  }

  /** Nothing changes unless the listing comes to its end. */
  async relist(signal: AbortSignal): Promise<void> {
    const newer = new Set<string>();
    this.#newer = newer;
    try {
      const listed = await this.#listAll(signal);
      const slots = new Slots(PLAYLISTS_AT_ONCE);
      const playlists = [...listed.values()].filter((file) => isReadWhole(file) && !this.#isKnown(file));
      await Promise.all(playlists.map((file) => slots.run(() => this.#notePlaylist(file, signal))));
      const rest = timeSlices();
      for (const { path } of [...this.catalogue.values()]) {
        if (!listed.has(path) && !newer.has(path)) this.#withdraw(path);
        await rest();
      }
      for (const file of listed.values()) {
        signal.throwIfAborted();
        if (!newer.has(file.path) && !isReadWhole(file)) this.#noteFile(file);
        this.#placeInTree(file.path);
        await rest();
      }
    } finally {
      this.#newer = undefined;
    }
  }

  /** Asks the store about one file, and makes the catalogue agree. */
  check(path: string): Promise<Title | undefined> {
    return this.#checks.run(path, async () => {
      const known = this.catalogue.get(path);
      // A live playlist is sure to have changed, and a round trip is saved.
      const file =
        known?.freshness === Freshness.UNSTORED
          ? { ...known, validators: this.validatorsOf(known) }
          : await this.store.stat(path);
      if (file || known) this.#newer?.add(path);
      if (!file) this.#withdraw(path);
      else if (isReadWhole(file)) await this.#readPlaylist(file);
      else this.#noteFile(file);
      return this.catalogue.get(path);
    });
  }

  async #listAll(signal: AbortSignal): Promise<Map<string, ListedFile>> {
    const listed = new Map<string, ListedFile>();
    for await (const page of this.store.list()) {
      signal.throwIfAborted();
      for (const file of page) if (isServed(file.path)) listed.set(file.path, file);
      if (listed.size > MAX_FILES) throw new Error(`it has over ${MAX_FILES} files; serve a part of it`);
    }
    return listed;
  }

  #isGone(path: string): boolean {
    return this.catalogue.get(path) === undefined;
  }

  #isKnown(file: ListedFile): boolean {
    return !this.#isGone(file.path) && this.memory.fileAt(file.path)?.stamp === stampOf(file);
  }

  #noteFile(file: ListedFile): void {
    if (!this.#isKnown(file)) this.#add(file, { version: versionOf(stampOf(file)) });
  }

  async #notePlaylist(file: ListedFile, signal: AbortSignal): Promise<void> {
    try {
      if (!signal.aborted) await this.#readPlaylist(file);
    } catch (error) {
      this.log.warn({ path: file.path, cause: messageOf(error) }, "cannot read a playlist");
    }
  }

  /** Only its text says whether a playlist is live, and what belongs to it. */
  async #readPlaylist(file: ListedFile): Promise<void> {
    const { path } = file;
    const answer = await this.store.server.ask("GET", path).catch((error) => {
      if (failureOf(error) !== "not-found") throw error;
    });
    if (!answer) return this.#withdraw(path);
    if (answer.status !== 200) {
      drop(answer);
      throw new Error(`it answers ${answer.status}`);
    }
    const body = await readBody(answer, MAX_PLAYLIST_BYTES);
    // A bucket sends a playlist that was stored compressed as it is, whatever we accept.
    const isPacked = answer.headers["content-encoding"] === "gzip";
    const text = isPacked ? gunzipSync(body, { maxOutputLength: MAX_PLAYLIST_BYTES }) : body;
    const version = versionOf(text);
    this.#texts.set(titleKey({ path, version }), text);
    if (this.#isKnown(file) && this.catalogue.get(path)?.version === version) return;
    const { isLive, files, templates } = readPlaylist(path, text.toString());
    const playlist = { ...findRuns(files), templates: templates.map((pieces) => ({ pieces })) };
    this.#add(file, { version, sizeBytes: text.length, ...(isLive && { freshness: Freshness.UNSTORED }) }, playlist);
    for (const named of files) this.#placeInTree(named);
  }

  #add(file: ListedFile, facts: Partial<Title>, playlist?: RememberedFile["playlist"]): void {
    const { path, sizeBytes, modifiedMs } = file;
    const type = typeOfFile(path);
    // This tells members not to ask for its index unless a viewer needs it, since that takes a read of the whole film.
    const freshness = isMatroska({ ...type, tree: "" }) ? Freshness.EXPIRING : Freshness.UNSPECIFIED;
    const tree = this.#trees.treeOf(path);
    const title = Title.create({ path, sizeBytes, modifiedMs, freshness, tree, ...type, ...facts });
    const known = { ...RememberedFile.create(), title, stamp: stampOf(file), playlist };
    this.memory.list(known);
    this.#publish(known);
  }

  #publish({ title, playlist }: KnownFile): void {
    if (playlist)
      this.#trees.learn(title.path, { ...playlist, templates: playlist.templates.map(({ pieces }) => pieces) });
    this.catalogue.set(title);
  }

  #placeInTree(path: string): void {
    const file = this.#isGone(path) ? undefined : this.memory.fileAt(path);
    const tree = this.#trees.treeOf(path);
    if (!file || file.title.tree === tree) return;
    this.memory.update(file, { title: { ...file.title, tree } });
    this.catalogue.set(file.title);
  }

  #withdraw(path: string): void {
    this.memory.withdraw(path);
    this.catalogue.delete(path);
  }
}

function isReadWhole({ path, sizeBytes }: ListedFile): boolean {
  return isPlaylist(path) && sizeBytes <= MAX_PLAYLIST_BYTES;
}

function stampOf({ sizeBytes, validators: { etag = "", modified = "" } }: ListedFile): string {
  return `${sizeBytes}\n${etag}\n${modified}`;
}
