import type { MemoryRecord, MemoryState, RememberedFile, Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { MemoryFolder } from "./memory-folder.ts";

export type KnownFile = RememberedFile & { title: Title };

const MAX_WITHDRAWN = 10_000;
/** The journal is rewritten once it has so many times the records that count, at a stop and while running. */
const MOST_GROWTH = { stopping: 1.5, running: 6 };
const SPARE_RECORDS = 1000;

/** What an origin knows of a library's files and folders. With a data folder, each change goes to its journal. */
export class Memory {
  readonly #files = new Map<string, KnownFile>();
  readonly #folders = new Map<string, string>();
  /** Files that have left the catalogue in this run. One that comes back with the same bytes keeps its version. */
  readonly #withdrawn = new LRUCache<string, KnownFile>({
    max: MAX_WITHDRAWN,
    dispose: (file) => this.#discard(file),
  });

  constructor(
    readonly state: MemoryState,
    readonly folder?: MemoryFolder,
  ) {}

  /** Whether what is learnt now will be known after a restart. */
  get isDurable(): boolean {
    return this.folder?.hasFailed === false;
  }

  replay(records: readonly MemoryRecord[], mayLackRecords: boolean): void {
    for (const { file, removedFile, folder } of records) {
      if (removedFile) this.#files.delete(removedFile);
      if (folder?.identity) this.#folders.set(folder.path, folder.identity);
      else if (folder) this.#folders.delete(folder.path);
      if (!file?.title) continue;
      const isCovered = file.isCovered && !file.isInUse && !mayLackRecords;
      this.#files.set(file.title.path, { ...file, title: file.title, isCovered, isInUse: false });
    }
  }

  records(): Partial<MemoryRecord>[] {
    return [
      { state: this.state },
      ...[...this.#folders].map(([path, identity]) => ({ folder: { path, identity } })),
      ...[...this.#files.values()].map((file) => ({ file })),
    ];
  }

  /** The files that are in the catalogue. */
  files(): IterableIterator<KnownFile> {
    return this.#files.values();
  }

  /** The last version at a path, even if it has been withdrawn. */
  fileAt(path: string): KnownFile | undefined {
    return this.#files.get(path) ?? this.#withdrawn.peek(path);
  }

  fileOf({ path, version }: Title): KnownFile | undefined {
    const file = this.fileAt(path);
    return file?.title.version === version ? file : undefined;
  }

  /** Makes a file the current one at its path. */
  list(file: KnownFile): void {
    const { path } = file.title;
    const before = this.#files.get(path);
    if (before === file) return;
    this.#files.set(path, file);
    this.#withdrawn.delete(path);
    if (before) this.#discard(before);
    this.#append({ file });
  }

  /** False if the change is lost and the next run cannot know. */
  update(file: KnownFile, changes: Partial<KnownFile>): boolean {
    Object.assign(file, changes);
    return this.#files.get(file.title.path) !== file || this.#append({ file });
  }

  withdraw(path: string): void {
    const file = this.#files.get(path);
    if (!file) return;
    this.#files.delete(path);
    this.#withdrawn.set(path, file);
    this.#append({ removedFile: path });
  }

  /** Ends a version for good. */
  forget(file: KnownFile): void {
    if (this.fileAt(file.title.path) !== file) return;
    this.withdraw(file.title.path);
    this.#withdrawn.delete(file.title.path);
  }

  folders(): IterableIterator<string> {
    return this.#folders.keys();
  }

  identityOf(folder: string): string | undefined {
    return this.#folders.get(folder);
  }

  /** An empty identity forgets the folder. */
  setIdentity(path: string, identity: string): void {
    if ((this.#folders.get(path) ?? "") === identity) return;
    if (identity) this.#folders.set(path, identity);
    else this.#folders.delete(path);
    this.#append({ folder: { path, identity } });
  }

  updateState(changes: Partial<MemoryState>): void {
    this.#append({ state: Object.assign(this.state, changes) });
  }

  /** Has the stored files of versions that are over removed by the next `tidy`. */
  async sweep(): Promise<void> {
    const titles = () => [...this.#files.values(), ...this.#withdrawn.values()].map(({ title }) => title);
    await this.folder?.versions.sweep(titles);
  }

  async tidy(signal: AbortSignal): Promise<void> {
    if (this.isDurable && this.#hasGrown(MOST_GROWTH.running)) await this.folder?.compact(this.records());
    await this.folder?.versions.removeDiscarded(signal);
  }

  close(): void {
    if (this.#hasGrown(MOST_GROWTH.stopping)) this.folder?.attempt((folder) => folder.rewrite(this.records()));
    // Every record is on disk before the one that says so.
    this.folder?.attempt((folder) => folder.sync());
    this.updateState({ boot: "" });
    this.folder?.attempt((folder) => folder.sync());
    this.folder?.close();
  }

  #hasGrown(times: number): boolean {
    return (this.folder?.length ?? 0) > times * (this.#files.size + this.#folders.size) + SPARE_RECORDS;
  }

  #append(record: Partial<MemoryRecord>): boolean {
    return this.folder?.attempt((folder) => folder.append(record)) ?? true;
  }

  #discard(file: KnownFile): void {
    const { path, version, segmentCount } = file.title;
    const isOver = this.#files.get(path)?.title.version !== version;
    if (isOver && (file.hashedPieces > 0 || segmentCount > 0)) this.folder?.versions.discard(file.title);
  }
}
