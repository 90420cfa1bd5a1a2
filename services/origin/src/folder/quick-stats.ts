import { type BigIntStats, lstatSync } from "node:fs";
import { lstat } from "node:fs/promises";

/** An answer that takes longer came from a disk or a server, and so will the next ones. */
const SLOW_MS = 2;
const PATIENT_CALLS = 200;

/** `lstat` for scans. It skips the thread pool, which costs several times the call, while the kernel answers at once. */
export class QuickStats {
  #patientCalls = 0;

  /** Undefined if the path cannot be looked at. */
  of(location: string): BigIntStats | undefined | Promise<BigIntStats | undefined> {
    if (this.#patientCalls > 0) {
      this.#patientCalls--;
      return lstat(location, { bigint: true }).catch(() => undefined);
    }
    const startMs = performance.now();
    try {
      return lstatSync(location, { bigint: true, throwIfNoEntry: false });
    } catch {
      return undefined;
    } finally {
      if (performance.now() - startMs > SLOW_MS) this.#patientCalls = PATIENT_CALLS;
    }
  }
}
