import { type Catalogue, isIndexed } from "@covey/library";
import type { Title } from "@covey/proto";
import type { Demand } from "./demand.ts";

const FILM_NAMES = /\.(mkv|webm|ts|m2ts|mts|m2t|mpe?g|vob|avi|divx|wmv|asf|flv|og[vm]|mxf|dv|rm|rmvb)$/i;
/** A title that had to be put off is tried again when it is asked for, but no more often than this. */
const RETRY_MS = 10_000;

/** The titles that may need renditions: those that sites have asked for, most wanted first, and then the rest. */
export class Queue {
  readonly #due = new Set<string>();
  /** From when a request has each tried again. */
  readonly #putOff = new Map<string, number>();
  #unasked: { path: string; stop: AbortController } | undefined;

  constructor(
    private readonly originals: Catalogue,
    private readonly demand: Demand,
  ) {
    for (const { path } of originals.values()) this.#note(path);
    originals.onChange((path, before) => originals.get(path)?.version !== before?.version && this.#note(path));
  }

  get size(): number {
    return this.#due.size;
  }

  /** `amount` is 1 for a request, or the share of the title's bytes that was read. */
  ask(path: string, amount: number): void {
    if (!isFilm(this.originals.get(path))) return;
    this.demand.add(path, amount);
    if (performance.now() >= (this.#putOff.get(path) ?? Number.POSITIVE_INFINITY)) this.#note(path);
    if (this.#unasked?.path === path) this.#unasked = undefined;
    if (this.#due.has(path)) this.#unasked?.stop.abort();
  }

  /** The signal aborts if nobody has asked for this title, and someone asks for another that is waiting. */
  take(): { title: Title; yields: AbortSignal } | undefined {
    const asked = this.demand.mostWantedOf(this.#due);
    const [path] = asked ? [asked] : this.#due;
    const title = path === undefined ? undefined : this.originals.get(path);
    if (!title) return undefined;
    const stop = new AbortController();
    this.#due.delete(path);
    this.#unasked = asked ? undefined : { path, stop };
    return { title, yields: stop.signal };
  }

  putBack(path: string): void {
    this.#note(path);
  }

  putOff(path: string): void {
    if (!isFilm(this.originals.get(path)) || this.#due.has(path)) return;
    this.#putOff.set(path, this.demand.of(path) > 0 ? performance.now() + RETRY_MS : 0);
  }

  /** For when room may have come free, or a folder come back. */
  retryAll(): void {
    for (const path of this.#putOff.keys()) this.#note(path);
  }

  #note(path: string): void {
    this.#putOff.delete(path);
    if (isFilm(this.originals.get(path))) this.#due.add(path);
    else this.#due.delete(path);
  }
}

function isFilm(title: Title | undefined): boolean {
  return title !== undefined && !title.tree && (isIndexed(title) || FILM_NAMES.test(title.path));
}
