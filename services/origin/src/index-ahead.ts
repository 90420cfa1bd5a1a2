import { type Catalogue, failureOf, isMatroska } from "@covey/library";
import type { Indexer } from "./indexer.ts";

/** Indexes a folder's Matroska files one by one, so that no first viewer waits for a film to be read through. */
export class IndexAhead {
  readonly #due = new Set<string>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly indexer: Pick<Indexer, "prepare">,
  ) {
    catalogue.onChange((path) => this.#note(path));
    for (const { path } of catalogue.values()) this.#note(path);
  }

  async catchUp(signal: AbortSignal): Promise<void> {
    for (const path of this.#due) {
      if (signal.aborted) return;
      this.#due.delete(path);
      const title = this.catalogue.get(path);
      try {
        if (title) await this.indexer.prepare(title, signal);
      } catch (error) {
        // The source has logged a file that it cannot read, and the title's first viewer tries again.
        if (!failureOf(error) && !signal.aborted) throw error;
      }
    }
  }

  #note(path: string): void {
    const title = this.catalogue.get(path);
    if (title && isMatroska(title)) this.#due.add(path);
    else this.#due.delete(path);
  }
}
