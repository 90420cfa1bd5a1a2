/** Bounds work under way by its weight. Work starts in the order that it asked, and one piece may always run. */
export class Window {
  #weight = 0;
  readonly #waiting: { weight: number; start(): void }[] = [];

  constructor(public limit: number) {}

  /** Takes items only as there is room. After a failure it takes no more, and throws once the others have ended. */
  async each<Item>(
    items: Iterable<Item>,
    work: (item: Item) => Promise<void>,
    weightOf: (item: Item) => number = () => 1,
  ): Promise<void> {
    const running = new Set<Promise<void>>();
    const failures: unknown[] = [];
    for (const item of items) {
      const weight = weightOf(item);
      await new Promise<void>((start) => {
        this.#waiting.push({ weight, start });
        this.#advance(0);
      });
      if (failures.length > 0) {
        this.#advance(weight);
        break;
      }
      const done: Promise<void> = work(item)
        .catch((error) => void failures.push(error))
        .finally(() => {
          running.delete(done);
          this.#advance(weight);
        });
      running.add(done);
    }
    await Promise.all(running);
    if (failures.length > 0) throw failures[0];
  }

  #advance(freed: number): void {
    this.#weight -= freed;
    for (let next = this.#waiting[0]; next; next = this.#waiting[0]) {
      if (this.#weight > 0 && this.#weight + next.weight > this.limit) return;
      this.#weight += next.weight;
      this.#waiting.shift();
      next.start();
    }
  }
}
