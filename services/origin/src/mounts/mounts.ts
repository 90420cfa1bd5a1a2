import { Catalogue, type Found, failureOf, notFound, type SegmentList } from "@covey/library";
import type { Title } from "@covey/proto";
import type { OpenSource } from "../origin-library.ts";
import type { ReadOptions, Source } from "../source.ts";
import type { Mount } from "./mount.ts";

/** Several libraries as one. A path belongs to the mount with the longest folder that it is under. */
export class Mounts implements Source, OpenSource {
  readonly catalogue = new Catalogue();
  readonly source = this;
  readonly indexer = { get: async (title: Title) => this.#at(title, (library, inner) => library.indexer.get(inner)) };
  readonly series = { list: (path: string) => this.#listSegments(path) };
  readonly inheritance: OpenSource["inheritance"] = {
    noteWatcher: (...watcher) => {
      for (const { opened } of this.#mounts) opened?.inheritance?.noteWatcher(...watcher);
    },
    noteUnknownVersion: ({ path, version }) => {
      const mount = this.#mountOf(path);
      mount?.opened?.inheritance?.noteUnknownVersion({ path: mount.innerPath(path), version });
    },
  };
  readonly #mounts: readonly Mount[];
  /** Series whose entries have yet to be worked out. */
  readonly #dueSeries = new Set<string>();

  constructor(mounts: readonly Mount[]) {
    this.#mounts = mounts.toSorted((a, b) => b.folder.length - a.folder.length);
    this.#updateStatus();
  }

  async attach(mount: Mount, opened: OpenSource): Promise<void> {
    const { catalogue } = opened;
    catalogue.onChange((path) => this.#update(mount, catalogue, path));
    catalogue.onForget(({ path }) => {
      if (this.#mountOf(mount.outerPath(path)) === mount) this.catalogue.forget(mount.outerPath(path));
    });
    catalogue.onStatus(() => this.#updateStatus());
    for (const { path } of catalogue.values()) this.#update(mount, catalogue, path);
    mount.opened = opened;
    await this.catchUp();
    this.#updateStatus();
  }

  fail(mount: Mount, cause: string): void {
    mount.failure = cause;
    this.#updateStatus();
  }

  /** Brings the entries of series up to date. One whose list cannot be had yet stays due. */
  async catchUp(): Promise<void> {
    for (const path of [...this.#dueSeries]) {
      const mount = this.#mountOf(path);
      const entryNow = (): Title | undefined => mount?.opened?.catalogue.get(mount.innerPath(path));
      const before = entryNow();
      const list = await this.#listSegments(path).catch((error) => {
        if (!failureOf(error)) throw error;
      });
      if (!list || entryNow() !== before) continue;
      this.#dueSeries.delete(path);
      this.catalogue.set(list.entry);
    }
  }

  async lookUp(path: string): Promise<Found> {
    const mount = this.#mountOf(path);
    if (!mount || path === mount.folder) throw notFound(path);
    try {
      const found = await mount.library.source.lookUp(mount.innerPath(path));
      return { ...found, title: mount.outer(found.title) };
    } catch (error) {
      throw mount.explain(error);
    }
  }

  async *read(title: Title, start: number, end: number, options?: ReadOptions): AsyncIterable<Buffer> {
    try {
      yield* this.#at(title, ({ source }, inner) => source.read(inner, start, end, options));
    } catch (error) {
      throw this.#mountOf(title.path)?.explain(error) ?? error;
    }
  }

  readonly fileOf = (title: Title): string | undefined => this.#at(title, (library, inner) => library.fileOf?.(inner));

  isRemote(path: string): boolean {
    const mount = this.#mountOf(path);
    return mount?.opened?.isRemote?.(mount.innerPath(path)) ?? false;
  }

  #mountOf(path: string): Mount | undefined {
    return this.#mounts.find((mount) => mount.covers(path));
  }

  #at<Result>(title: Title, use: (library: OpenSource, inner: Title) => Result): Result {
    const mount = this.#mountOf(title.path);
    if (!mount) throw notFound(title.path);
    return use(mount.library, mount.inner(title));
  }

  async #listSegments(path: string): Promise<SegmentList> {
    const list = await this.#mountOf(path)?.listSegments(path);
    if (!list) throw notFound(path);
    return list;
  }

  #update(mount: Mount, catalogue: Catalogue, innerPath: string): void {
    const [path, title] = [mount.outerPath(innerPath), catalogue.get(innerPath)];
    if (this.#mountOf(path) !== mount) return;
    if (!title) {
      this.#dueSeries.delete(path);
      this.catalogue.delete(path);
    } else if (mount.needsList(innerPath)) this.#dueSeries.add(path);
    else this.catalogue.set(mount.outer(title));
  }

  #updateStatus(): void {
    const mounts = this.#mounts;
    this.catalogue.setAway(mounts.flatMap(({ away }) => away));
    this.catalogue.setDescribing(mounts.some(({ opened }) => opened?.catalogue.isDescribing));
    this.catalogue.setParts(
      mounts.map(({ folder, opened }) => ({ folder, isPartial: opened?.catalogue.isPartial ?? true })),
    );
  }
}
