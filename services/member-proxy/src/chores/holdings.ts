import { EventEmitter } from "node:events";
import { holdingWireBytes } from "@covey/cluster";
import { Holding, type ListHoldingsResponse } from "@covey/proto";
import { firstPage, pages } from "@covey/runtime";
import type { Titles } from "../catalogue/titles.ts";
import type { Cache } from "../store/cache.ts";

/** What this member holds of the library's current titles, as numbered changes and as a whole list. */
export class Holdings extends EventEmitter<{ change: [] }> {
  /** Starts above 0, so a listener's first heartbeat makes it fetch the list of what survived a restart. */
  revision: number;
  readonly #changed = new Set<string>();

  constructor(
    private readonly cache: Cache,
    private readonly titles: Titles,
  ) {
    super();
    this.revision = cache.usedBytes > 0 ? 1 : 0;
    for (const event of ["change", "listed"] as const) cache.on(event, (title) => this.#note(title.path));
    titles.onChange((path, before) => {
      const versions = [before, titles.get(path)];
      if (versions.some((title) => title && cache.isKnownToHold(title))) this.#note(path);
    });
  }

  get hasChanges(): boolean {
    return this.#changed.size > 0;
  }

  /** As many changes as fit a heartbeat. Taking any makes a new revision. */
  takeChanges(): Holding[] {
    const changes = firstPage(this.#describe(this.#changed), holdingWireBytes);
    for (const { path } of changes) this.#changed.delete(path);
    if (changes.length > 0) this.revision++;
    return changes;
  }

  /** The list may be ahead of its revision, which does no harm: a change gives a title's whole state. */
  *list(incarnation: string): Generator<ListHoldingsResponse> {
    const { revision } = this;
    const paths = new Set(this.cache.titles().map((title) => title.path));
    for (const page of pages(this.#describe(paths), holdingWireBytes)) {
      yield { incarnation, revision, holdings: page.filter((holding) => holding.ranges.length > 0) };
    }
  }

  #note(path: string): void {
    this.#changed.add(path);
    this.emit("change");
  }

  *#describe(paths: Iterable<string>): Generator<Holding> {
    for (const path of paths) {
      const title = this.titles.get(path);
      const ranges = title && this.cache.isKnownToHold(title) ? this.cache.rangesOf(title) : [];
      yield Holding.create(title ? { ...title, ranges } : { path });
    }
  }
}
