import { Freshness } from "@covey/proto";
import type { Log } from "@covey/runtime";
import type { KnownFile, Memory } from "./memory.ts";
import { PieceHashes } from "./piece-hashes.ts";

/** Beyond either of these, the hashes of versions that are not being read are let go. */
const MOST_KEPT = { versions: 256, hashes: 500_000 };

interface Loaded {
  hashes: PieceHashes;
  wasUsed: boolean;
}

/**
 * Keeps a hash of every piece that is read under a version. Hashes reach the disk later than their bytes leave, so the
 * version is first marked as in use. After a crash, one that still has the mark no longer counts as covered.
 */
export class Coverage {
  readonly #loaded = new Map<KnownFile, Loaded>();

  constructor(
    private readonly memory: Memory,
    private readonly log: Log,
  ) {}

  /** A live playlist never comes back to a version. */
  isKeptFor({ title }: KnownFile): boolean {
    return this.memory.folder !== undefined && title.freshness !== Freshness.UNSTORED;
  }

  /** Undefined where none are kept. */
  async hashesOf(file: KnownFile): Promise<PieceHashes | undefined> {
    if (!this.isKeptFor(file)) return undefined;
    const saved = this.#loaded.has(file) ? undefined : await this.memory.folder?.versions.readHashes(file.title);
    const loaded = this.#loaded.get(file) ?? this.#load(file, saved);
    loaded.wasUsed = true;
    return loaded.hashes;
  }

  /**
   * Hashes bytes that are about to leave, which were read as `hashes.widen` asked. False if they must be read again,
   * because the hashes have been let go meanwhile or because the version had to end.
   */
  add(file: KnownFile, hashes: PieceHashes, position: number, bytes: Buffer): boolean {
    if (this.#loaded.get(file)?.hashes !== hashes) return false;
    const before = hashes.count;
    hashes.add(position, bytes);
    if (hashes.count === before) return true;
    file.hashedPieces = hashes.count;
    if (file.isInUse || this.memory.update(file, { isInUse: true }) || !file.isCovered) return true;
    // The next run would take the version for covered.
    this.memory.forget(file);
    return false;
  }

  /** Saves new hashes. Calls must not overlap. */
  async flush(): Promise<void> {
    let total = [...this.#loaded.values()].reduce((sum, { hashes }) => sum + hashes.count, 0);
    for (const [file, loaded] of [...this.#loaded]) {
      const { hashes } = loaded;
      const [count, unsaved] = [hashes.count, hashes.takeUnsaved()];
      const isCurrent = this.memory.fileOf(file.title) === file;
      // If this fails, the count in the journal shows it.
      if (unsaved.length > 0 && isCurrent) await this.memory.folder?.versions.appendHashes(file.title, unsaved);
      if (hashes.count > count) continue;
      if (file.isInUse) this.memory.update(file, { isInUse: false });
      if (!isCurrent || (!loaded.wasUsed && (this.#loaded.size > MOST_KEPT.versions || total > MOST_KEPT.hashes))) {
        this.#loaded.delete(file);
        total -= count;
      }
      loaded.wasUsed = false;
    }
  }

  #load(file: KnownFile, saved: Buffer | undefined): Loaded {
    const hashes = new PieceHashes(this.memory.state.key, file.title.sizeBytes, saved);
    if (file.isCovered && hashes.count < file.hashedPieces) {
      this.log.warn({ path: file.title.path }, "the data folder has lost some of this file's hashes");
      this.memory.update(file, { isCovered: false });
    }
    const loaded = { hashes, wasUsed: true };
    this.#loaded.set(file, loaded);
    return loaded;
  }
}
