import type { Lifetime } from "./lifetime.ts";

// A signal is the whole process's, and so are these.
const listeners = new Set<() => void>();

/** Has `listener` called after each SIGHUP, once any new settings are in place. */
export function onReload(life: Pick<Lifetime, "defer">, listener: () => void): void {
  listeners.add(listener);
  life.defer(() => listeners.delete(listener));
}

/** One listener's failure does not keep the others from their turn. */
export function announceReload(onFailure: (error: unknown) => void): void {
  for (const listener of listeners) {
    try {
      listener();
    } catch (error) {
      onFailure(error);
    }
  }
}
