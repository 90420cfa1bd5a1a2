/** A map in order of use, which forgets its oldest entries past a limit. */
export class RecentMap<Value> extends Map<string, Value> {
  constructor(
    public limit: number,
    private readonly onForget?: (value: Value) => void,
  ) {
    super();
  }

  /** The value of a key, made if it is missing, and now the most recent. */
  use(key: string, create: () => Value): Value {
    const value = this.get(key) ?? create();
    this.delete(key);
    this.set(key, value);
    // In batches, because finding a Map's first entry slows down after many deletions.
    if (this.size > this.limit) this.#forgetDownTo(0.9 * this.limit);
    return value;
  }

  #forgetDownTo(size: number): void {
    for (const [key, value] of this) {
      if (this.size <= size) return;
      this.delete(key);
      this.onForget?.(value);
    }
  }
}
