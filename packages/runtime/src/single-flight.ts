/** Shares one run of some work among all who ask for the same key while it is under way. */
export class SingleFlight<T> {
  readonly #running = new Map<string, Promise<T>>();

  run(key: string, work: () => Promise<T>): Promise<T> {
    let result = this.#running.get(key);
    if (!result) {
      result = work().finally(() => this.#running.delete(key));
      this.#running.set(key, result);
    }
    return result;
  }
}
