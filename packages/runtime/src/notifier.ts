/** Lets tasks sleep until something changes. */
export class Notifier {
  readonly #sleepers = new Set<() => void>();

  /** Resolves at the next `notify`, or when the signal aborts; the caller looks again either way. */
  next(signal?: AbortSignal): Promise<void> {
    if (signal?.aborted) return Promise.resolve();
    return new Promise((resolve) => {
      const wake = (): void => {
        this.#sleepers.delete(wake);
        signal?.removeEventListener("abort", wake);
        resolve();
      };
      this.#sleepers.add(wake);
      signal?.addEventListener("abort", wake);
    });
  }

  notify(): void {
    for (const wake of this.#sleepers) wake();
  }
}
