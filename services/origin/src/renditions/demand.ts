import { readFile } from "node:fs/promises";
import { replaceFile } from "@covey/runtime";
import { LRUCache } from "lru-cache";

const FORMAT = 1;
const HALF_LIFE_MS = 7 * 24 * 3_600_000;
const MAX_TITLES = 10_000;

type Tally = { count: number; atMs: number };

/** How often sites have lately asked for each title. What a site holds it does not ask for, and needs no rendition of. */
export class Demand {
  readonly #tallies = new LRUCache<string, Tally>({ max: MAX_TITLES });
  #isSaved = true;

  private constructor(private readonly file: string) {}

  /** The file only orders the work, so a damaged one counts as empty. */
  static async load(file: string): Promise<Demand> {
    const demand = new Demand(file);
    try {
      const { format, tallies } = JSON.parse(await readFile(file, "utf8"));
      for (const [path, { count, atMs }] of format === FORMAT ? (tallies as [string, Tally][]) : [])
        if (Number.isFinite(count + atMs)) demand.#tallies.set(path, { count, atMs });
    } catch {
      demand.#tallies.clear();
    }
    return demand;
  }

  add(path: string, amount: number): void {
    this.#tallies.set(path, { count: this.of(path) + amount, atMs: Date.now() });
    this.#isSaved = false;
  }

  of(path: string): number {
    const tally = this.#tallies.peek(path);
    return tally ? tally.count * 0.5 ** (Math.max(0, Date.now() - tally.atMs) / HALF_LIFE_MS) : 0;
  }

  /** Undefined if none of them has been asked for. */
  mostWantedOf(paths: ReadonlySet<string>): string | undefined {
    const asked = [...(paths.size < this.#tallies.size ? paths : this.#tallies.keys())];
    return asked.filter((path) => paths.has(path) && this.of(path) > 0).sort((a, b) => this.of(b) - this.of(a))[0];
  }

  async save(): Promise<void> {
    if (this.#isSaved) return;
    this.#isSaved = true;
    await replaceFile(this.file, JSON.stringify({ format: FORMAT, tallies: [...this.#tallies.rentries()] }));
  }
}
