const MOST_RUNNING = 4;

/** A viewer waits; the bytes have probably changed, or are few; or neither. */
export type Priority = "awaited" | "soon" | "later";

interface Recheck {
  done: Promise<void>;
  finish(): void;
}

/** Orders the rechecks of files. One runs at a time, and a few more if they are awaited. Each path waits here once. */
export class RecheckQueue {
  readonly #unfinished = new Map<string, Recheck>();
  readonly #queues: Record<Priority, Set<string>> = { awaited: new Set(), soon: new Set(), later: new Set() };
  #running = 0;

  /** Neither may fail. `after` runs once the path can be added again, and before anyone who waits for it. */
  constructor(
    private readonly check: (path: string) => Promise<void>,
    private readonly after: (path: string) => Promise<unknown>,
  ) {}

  has(path: string): boolean {
    return this.#unfinished.has(path);
  }

  add(path: string, priority: Exclude<Priority, "awaited">): void {
    if (this.has(path)) return;
    let finish = (): void => {};
    const done = new Promise<void>((resolve) => {
      finish = resolve;
    });
    this.#unfinished.set(path, { done, finish });
    this.#queues[priority].add(path);
    this.#startDue();
  }

  /** Moves a path to the front, and resolves once it has been checked. */
  async hurry(path: string): Promise<void> {
    if (this.#queues.soon.delete(path) || this.#queues.later.delete(path)) this.#queues.awaited.add(path);
    this.#startDue();
    await this.#unfinished.get(path)?.done;
  }

  #startDue(): void {
    const { awaited, soon, later } = this.#queues;
    for (const priority of [awaited, soon, later]) {
      for (const path of priority) {
        if (this.#running >= (priority === awaited ? MOST_RUNNING : 1)) return;
        priority.delete(path);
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
