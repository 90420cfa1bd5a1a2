import { setFlagsFromString } from "node:v8";
import { loadKoffi } from "@covey/net";
import type { Lifetime } from "@covey/runtime";

const MIB = 1024 * 1024;
const [M_TRIM_THRESHOLD, M_MMAP_THRESHOLD] = [-1, -3];
const TRIM_MS = 1000;
/** Below this, free pages are worth more as pages that need no fault. */
const TRIM_ABOVE_BYTES = 256 * MIB;

/** Keeps the process near the size of what it holds. Left alone, V8 and malloc each keep about as much again. */
export function keepMemoryTight(life: Lifetime): void {
  // On a machine with much memory, V8 lets its heap grow fourfold between collections.
  setFlagsFromString("--heap-growing-percent=45");
  const malloc = glibcMalloc();
  if (!malloc) return;
  // A block's buffer then takes room only as its bytes arrive, and gives it back when it is freed.
  malloc.tune(M_MMAP_THRESHOLD, MIB / 2);
  malloc.tune(M_TRIM_THRESHOLD, 16 * MIB);
  life.repeat("returning free memory", TRIM_MS, () => process.memoryUsage.rss() > TRIM_ABOVE_BYTES && malloc.trim());
}

/** Undefined without koffi, and with another C library. */
function glibcMalloc(): { tune(option: number, value: number): void; trim(): Promise<unknown> } | undefined {
  try {
    const libc = loadKoffi()?.load(null);
    if (!libc) return undefined;
    const trim = libc.func("int malloc_trim(size_t)");
    return { tune: libc.func("int mallopt(int, int)"), trim: () => new Promise((resolve) => trim.async(0, resolve)) };
  } catch {
    return undefined;
  }
}
