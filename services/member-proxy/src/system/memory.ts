import { PerformanceObserver } from "node:perf_hooks";
import { getHeapSpaceStatistics, setFlagsFromString } from "node:v8";
import { loadKoffi } from "@covey/net";
import type { Lifetime } from "@covey/runtime";
import { compactOnlyOnce } from "./engine.ts";

const MIB = 1024 * 1024;
const [M_TRIM_THRESHOLD, M_MMAP_THRESHOLD] = [-1, -3];
/** A trim holds malloc's lock, for which the event loop may have to wait. */
const TRIM_MS = 3000;
/** Below this, free pages are worth more as pages that need no fault. */
const TRIM_ABOVE_BYTES = 300 * MIB;
/** Both halves. */
const YOUNG_BYTES = 8 * MIB;

/** Keeps the process near the size of what it holds. Left alone, V8 and malloc each keep about as much again. */
export function keepMemoryTight(life: Lifetime): void {
  // On a machine with much memory, V8 lets its heap grow fourfold between collections.
  setFlagsFromString("--heap-growing-percent=45");
  compactOnlyOnce();
  limitYoungGeneration(life);
  const malloc = glibcMalloc();
  if (!malloc) return;
  // A block's buffer then takes room only as its bytes arrive, and gives it back when it is freed.
  malloc.tune(M_MMAP_THRESHOLD, MIB / 2);
  malloc.tune(M_TRIM_THRESHOLD, 16 * MIB);
  life.repeat("returning free memory", TRIM_MS, () => process.memoryUsage.rss() > TRIM_ABOVE_BYTES && malloc.trim());
}

/**
 * A small young generation is collected often, so dead buffers are freed before there are enough to set off a full
 * collection. Its limit can be given only at launch, but its growth can be stopped, and allowed again once it has shrunk.
 */
function limitYoungGeneration(life: Lifetime): void {
  let growth = 2;
  const adjust = (): void => {
    const bytes = getHeapSpaceStatistics().find((space) => space.space_name === "new_space")?.space_size ?? 0;
    const wanted = bytes > YOUNG_BYTES / 2 ? 1 : 2;
    if (wanted !== growth) setFlagsFromString(`--semi-space-growth-factor=${wanted}`);
    growth = wanted;
  };
  const collections = new PerformanceObserver(adjust);
  collections.observe({ type: "gc" });
  life.signal.addEventListener("abort", () => collections.disconnect());
  adjust();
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
