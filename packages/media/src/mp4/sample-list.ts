import { checkLimit } from "./limits.ts";
import { MediaError } from "./media-error.ts";
import { allocateSamples, type EntryRun, type Samples } from "./media-index.ts";

/** Counts the samples of all of a file's tracks, so that an absurd count is refused before it is allocated. */
export class SampleBudget {
  readonly fileBytes: number;
  #spent = 0;

  constructor(fileBytes: number) {
    this.fileBytes = fileBytes;
  }

  spend(count: number): void {
    this.#spent += count;
    checkLimit("samples", this.#spent);
    if (this.#spent > this.fileBytes)
      throw new MediaError("truncated", "the file lists more samples than it has bytes");
  }
}

/** Some muxers write a small step back in time into the unsigned duration field. */
const FIRST_NEGATIVE_DURATION = 2 ** 32 - 2 ** 20;

/** Collects one track's samples, first from its tables and then from its fragments. */
export class SampleList {
  readonly entryRuns: EntryRun[] = [];
  readonly #budget: SampleBudget;
  #columns = allocateSamples(0);
  #count = 0;
  #nextTime = 0;
  #startTime = 0n;
  /** The file's time for our tick 0. It is a bigint because live recordings count from 1970 in fine ticks. */
  #timeBase = 0n;

  constructor(budget: SampleBudget) {
    this.#budget = budget;
  }

  /** The decode time that the file gives to the first sample. */
  get startTicks(): number {
    return Number(this.#startTime);
  }

  /** Must come before the samples are added. */
  reserve(count: number): void {
    this.#budget.spend(count);
    const needed = this.#count + count;
    if (needed > this.#columns.count) this.#columns = resized(this.#columns, Math.max(needed, 2 * this.#count));
  }

  /** Names the sample entry, counted from 0, of the samples that follow. */
  useEntry(entry: number): void {
    if (this.entryRuns.at(-1)?.firstSample === this.#count) this.entryRuns.pop();
    if (this.entryRuns.at(-1)?.entry !== entry) this.entryRuns.push({ firstSample: this.#count, entry });
    checkLimit("changes of codec set-up in a track", this.entryRuns.length);
  }

  /** Sets the next sample's decode time. A clock that restarts, as in joined recordings, runs on instead. */
  continueAt(fileTime: bigint): void {
    if (this.#count === 0) {
      this.#startTime = this.#timeBase = fileTime;
      return;
    }
    const time = Number(fileTime - this.#timeBase);
    if (time > this.#columns.decodeTimes[this.#count - 1]) this.#nextTime = time;
    else this.#timeBase = fileTime - BigInt(this.#nextTime);
  }

  add(offset: number, sizeBytes: number, duration: number, compositionOffset: number, key: boolean): void {
    if (offset < 0) throw new MediaError("malformed", "a sample lies before the start of the file");
    if (offset + sizeBytes > this.#budget.fileBytes) {
      throw new MediaError("truncated", `the file ends at byte ${this.#budget.fileBytes}, before its last sample`);
    }
    const { offsets, sizes, decodeTimes, compositionOffsets, keys } = this.#columns;
    const sample = this.#count++;
    offsets[sample] = offset;
    sizes[sample] = sizeBytes;
    compositionOffsets[sample] = compositionOffset;
    keys[sample] = key && sizeBytes > 0 ? 1 : 0;
    decodeTimes[sample] = Math.max(this.#nextTime, sample > 0 ? decodeTimes[sample - 1] : 0);
    this.#nextTime += duration < FIRST_NEGATIVE_DURATION ? duration : duration - 2 ** 32;
    decodeTimes[sample + 1] = Math.max(this.#nextTime, decodeTimes[sample]);
  }

  finish(): Samples {
    const samples = resized(this.#columns, this.#count);
    if (!Number.isSafeInteger(samples.decodeTimes[samples.count])) {
      throw new MediaError("malformed", "a track is longer than 2^53 ticks");
    }
    return samples;
  }
}

/** The same samples in arrays of exactly `count` entries. */
export function resized(samples: Samples, count: number): Samples {
  if (count === samples.count) return samples;
  const result = allocateSamples(count);
  result.offsets.set(samples.offsets.subarray(0, count));
  result.sizes.set(samples.sizes.subarray(0, count));
  result.decodeTimes.set(samples.decodeTimes.subarray(0, count + 1));
  result.compositionOffsets.set(samples.compositionOffsets.subarray(0, count));
  result.keys.set(samples.keys.subarray(0, count));
  return result;
}
