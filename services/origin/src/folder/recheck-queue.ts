const MOST_RUNNING = 4;

/** A viewer waits; the bytes have probably changed, or are few; or neither. */
export type Lane = "awaited" | "soon" | "later";

interface Recheck {
  done: Promise<void>;
  finish(): void;
}

/** Orders the rechecks of files. One runs at a time, and a few more if they are awaited. Each path waits here once. */
export class RecheckQueue {
  readonly #unfinished = new Map<string, Recheck>();
  readonly #lanes: Record<Lane, Set<string>> = { awaited: new Set(), soon: new Set(), later: new Set() };
  #running = 0;

  /** Neither may fail. `after` runs once the path can be added again, and before anyone who waits for it. */
  constructor(
    private readonly check: (path: string) => Promise<void>,
    private readonly after: (path: string) => Promise<unknown>,
  ) {}

  has(path: string): boolean {
    return this.#unfinished.has(path);
  }

  add(path: string, lane: Exclude<Lane, "awaited">): void {
    if (this.has(path)) return;
    let finish = (): void => {};
    const done = new Promise<void>((resolve) => {
      finish = resolve;
    });
    this.#unfinished.set(path, { done, finish });
    this.#lanes[lane].add(path);
    this.#startDue();
  }

  /** Moves a path to the front, and resolves once it has been checked. */
  async hurry(path: string): Promise<void> {
    if (this.#lanes.soon.delete(path) || this.#lanes.later.delete(path)) this.#lanes.awaited.add(path);
    this.#startDue();
    await this.#unfinished.get(path)?.done;
  }

  #startDue(): void {
    const { awaited, soon, later } = this.#lanes;
    for (const lane of [awaited, soon, later]) {
      for (const path of lane) {
        if (this.#running >= (lane === awaited ? MOST_RUNNING : 1)) return;
        lane.delete(path);
        void this.#run(path);
      }
    }
  }

  async #run(path: string): Promise<void> {
    const recheck = this.#unfinished.get(path);
    this.#running++;
    await this.check(path);
    this.#unfinished.delete(path);
    await this.after(path);
    this.#running--;
    recheck?.finish();
    this.#startDue();
  }
}
