import { constants } from "node:fs";
import { access, opendir, readdir, stat } from "node:fs/promises";
import { join } from "node:path";
import { codeOf, type Log, messageOf } from "@covey/runtime";
import type { Memory } from "../memory/memory.ts";

/** The folders on the way to a path, from the library's root down. */
export function foldersAbove(path: string): string[] {
  return path.split("/").map((_, depth, names) => names.slice(0, depth).join("/"));
}

/**
 * Tells a folder that is away from one whose files were deleted. It is away if it cannot be read, or if it is empty
 * and has another device or inode than before, as a mount point does. Only folders with titles are ever found to be.
 */
export class AwayFolders {
  readonly #causes = new Map<string, string>();
  readonly #listeners: ((folders: string[]) => void)[] = [];
  readonly #returned: string[] = [];
  #folders: string[] = [];

  constructor(
    private readonly root: string,
    private readonly memory: Memory,
    private readonly log: Log,
  ) {}

  onChange(listener: (folders: string[]) => void): void {
    this.#listeners.push(listener);
    listener(this.#folders);
  }

  /** Why a path cannot be read, if a folder above it is known to be away. */
  causeFor(path: string): string | undefined {
    const folder = this.#causes.size > 0 ? foldersAbove(path).find((above) => this.#causes.has(above)) : undefined;
    if (folder === undefined) return undefined;
    return `${folder ? `the folder ${folder}` : "the library"} is away: ${this.#causes.get(folder)}`;
  }

  /** Whether a title whose file cannot be found is in a folder that is away. */
  async explains(path: string): Promise<boolean> {
    for (const folder of foldersAbove(path)) {
      const cause = await this.#look(folder);
      this.#set(folder, cause);
      if (cause) return true;
    }
    return false;
  }

  /** Looks again at the folders that are away, and gives those that no longer are. */
  async takeReturned(): Promise<string[]> {
    for (const folder of this.#folders) this.#set(folder, await this.#look(folder));
    return this.#returned.splice(0);
  }

  /** Learns which folder is at a path, from a listing of it. */
  note(folder: string, stats: { dev: bigint; ino: bigint }, names: readonly string[]): void {
    if (!isEmpty(names)) this.memory.setIdentity(folder, identityOf(stats));
  }

  async #look(folder: string): Promise<string | undefined> {
    const path = join(this.root, folder);
    try {
      const stats = await stat(path, { bigint: true });
      if (!stats.isDirectory()) return folder ? undefined : "it is not a folder";
      await access(path, constants.R_OK | constants.X_OK);
      const isSame = identityOf(stats) === (this.memory.identityOf(folder) ?? identityOf(stats));
      // A mount whose server has gone may answer for its root, and still refuse to be opened.
      if (isSame) return void (await (await opendir(path, { bufferSize: 1 })).close());
      return isEmpty(await readdir(path)) ? "it is empty and not the same folder as before; is it mounted?" : undefined;
    } catch (error) {
      const isGone = ["ENOENT", "ENOTDIR", "ELOOP"].includes(codeOf(error) ?? "");
      if (!isGone) return `it cannot be read (${codeOf(error) ?? messageOf(error)})`;
      // A sub-folder that is missing from a parent that is there has been deleted or renamed.
      return folder ? undefined : "there is no such folder";
    }
  }

  #set(folder: string, cause: string | undefined): void {
    if (this.#causes.get(folder) === cause) return;
    const path = join(this.root, folder);
    if (cause) {
      this.#causes.set(folder, cause);
      this.log.warn({ path, cause }, "a folder of the library is away; its titles stay listed");
    } else {
      this.#causes.delete(folder);
      if (!this.#returned.includes(folder)) this.#returned.push(folder);
      this.log.info({ path }, "a folder of the library is no longer away");
    }
    this.#folders = [...this.#causes.keys()].sort();
    for (const listener of this.#listeners) listener(this.#folders);
  }
}

const identityOf = ({ dev, ino }: { dev: bigint; ino: bigint }): string => `${dev} ${ino}`;
const isEmpty = (names: readonly string[]): boolean => names.every((name) => name.startsWith("."));
