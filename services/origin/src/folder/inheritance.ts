import type { Catalogue } from "@covey/library";
import type { Title } from "@covey/proto";
import type { Log } from "@covey/runtime";
import type { KnownFile, Memory } from "../memory/memory.ts";
import { plainVersionOf } from "./stamps.ts";

/** Members that waited for an origin to come back all reach it within this. */
const GATHERING_MS = 30_000;

/**
 * A new memory cannot tell a new library from one that sites hold already, after an upgrade or the loss of a data
 * folder. Its first members can: they come with a catalogue. It then takes the plain versions, which they may hold.
 */
export class Inheritance {
  #isPossible: boolean;
  readonly #served = new WeakSet<KnownFile>();

  constructor(
    private readonly memory: Memory,
    private readonly catalogue: Catalogue,
    private readonly log: Log,
  ) {
    this.#isPossible = memory.isDurable && !memory.state.wasWatched && !memory.state.inherits;
  }

  /** Call it before the watcher is answered, with the digest of its copy and of ours. */
  noteWatcher(digest: string, current: () => string, ended: AbortSignal): void {
    if (!this.#isPossible) return;
    if (!["", "0"].includes(digest) && digest !== current()) this.#inherit();
    const rulesOut = (): void => {
      this.#isPossible = false;
    };
    // After any of these, a member with another catalogue than ours may have had it from this memory.
    ended.addEventListener("abort", rulesOut);
    if (this.memory.state.wasWatched) return;
    this.catalogue.onChange(rulesOut);
    setTimeout(rulesOut, GATHERING_MS).unref();
    this.memory.updateState({ wasWatched: true });
  }

  /** A member's read may come before its watch does. */
  noteUnknownVersion({ path, version }: Pick<Title, "path" | "version">): void {
    const file = this.#isPossible ? this.memory.fileAt(path) : undefined;
    if (file && version === plainVersionOf(file.stamp)) this.#inherit();
  }

  /** A version that someone may be watching stays. */
  noteServed(file: KnownFile): void {
    if (this.#isPossible) this.#served.add(file);
  }

  #inherit(): void {
    this.#isPossible = false;
    this.log.warn(
      { path: this.memory.folder?.path },
      "members know this library but the data folder does not, as after an upgrade or its loss; learning it anew",
    );
    this.memory.updateState({ inherits: true });
    for (const file of [...this.memory.files()]) {
      const title = { ...file.title, version: plainVersionOf(file.stamp) };
      if (title.segmentCount > 0 || this.#served.has(file) || title.version === file.title.version) continue;
      this.memory.list({ ...file, title, isCovered: false, isInUse: false, hashedPieces: 0 });
      this.catalogue.set(title);
    }
  }
}
