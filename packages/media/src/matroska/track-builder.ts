import { MediaError } from "../mp4/media-error.ts";
import { allocateSamples, type Samples, type Track } from "../mp4/media-index.ts";
import { resized, type SampleBudget } from "../mp4/sample-list.ts";
import type { Block } from "./block.ts";
import { malformed } from "./ebml.ts";
import { matrixOf, type Picture, pictureOf } from "./picture.ts";
import { type Sound, soundOf } from "./sound.ts";
import type { TrackEntry } from "./track-entry.ts";

const VIDEO_TIMESCALE = 90_000;
/** For a picture whose length nothing tells. */
const USUAL_FRAME_SECONDS = 0.04;
/** A track that was cut from a stream may begin with frames from which its set-up cannot be told. */
const MOST_UNUSABLE_FRAMES = 1000;

/** Collects one track's frames, and gives them the times that MP4 would. */
export class TrackBuilder {
  /** Why there is no track, if there is none in the end. */
  fault = "it has no frames";
  #coding: Picture | Sound | undefined;
  #unusableFrames = 0;
  /** Until `finish`, the `decodeTimes` are presentation times on the title's timeline. */
  #columns = allocateSamples(0);
  #count = 0;
  /** When the last frame ends. */
  #nextTicks = 0;
  #awaitsKey = false;

  constructor(
    readonly entry: TrackEntry,
    private readonly tickSeconds: number,
    private readonly budget: SampleBudget,
  ) {}

  add({ frames, offset, isKey, durationTicks }: Block, blockSeconds: number): void {
    if (this.#awaitsKey && !isKey) return;
    this.#awaitsKey = false;
    const { strippedHeader, delaySeconds } = this.entry;
    const seconds = blockSeconds - delaySeconds;
    const frameSeconds = this.entry.frameSeconds || ((durationTicks ?? 0) * this.tickSeconds) / frames.length;
    for (let i = 0, at = offset; i < frames.length; at += frames[i++].length) {
      if (frames[i].length + strippedHeader.length === 0) continue;
      const isLookedAt = !this.#coding || "samplesIn" in this.#coding;
      const frame = isLookedAt && strippedHeader.length > 0 ? Buffer.concat([strippedHeader, frames[i]]) : frames[i];
      const coding = this.#coding ?? this.#open(frame);
      if (!coding) continue;
      if ("samplesIn" in coding) {
        const samples = coding.samplesIn(frame);
        const ticks = i === 0 || this.#count === 0 ? this.#placeSound(seconds, samples, coding) : this.#nextTicks;
        this.#push(at, frames[i].length, ticks, samples, true);
      } else {
        const ticks = Math.round((seconds + i * (frameSeconds || USUAL_FRAME_SECONDS)) * VIDEO_TIMESCALE);
        this.#push(at, frames[i].length, ticks, Math.round(frameSeconds * VIDEO_TIMESCALE), isKey && i === 0);
      }
    }
  }

  /** Pictures that depend on lost ones would decode wrongly. */
  skipToKey(): void {
    this.#awaitsKey = this.entry.kind === "video";
  }

  finish(): Omit<Track, "enabled"> | undefined {
    const coding = this.#coding;
    if (!coding) return undefined;
    const samples = resized(this.#columns, this.#count);
    const { count, decodeTimes, keys } = samples;
    const isSound = "samplesIn" in coding;
    const timescale = isSound ? coding.sampleRate : VIDEO_TIMESCALE;
    const lastTicks = this.#nextTicks - decodeTimes[count - 1];
    const reorderTicks = isSound ? 0 : sortIntoDecodeOrder(samples);
    const stepTicks = count > 1 ? decodeTimes[count - 1] - decodeTimes[count - 2] : USUAL_FRAME_SECONDS * timescale;
    const [startTicks, endTicks] = [decodeTimes[0], decodeTimes[count - 1] + (lastTicks || Math.round(stepTicks))];
    if (![startTicks, endTicks, endTicks - startTicks].every(Number.isSafeInteger))
      throw malformed("a track is longer than 2^53 ticks");
    decodeTimes[count] = endTicks;
    for (let i = 0; i <= count; i++) decodeTimes[i] -= startTicks;
    if (!keys.includes(1)) keys[0] = 1;

    const { width, height, matrix } = isSound ? { width: 0, height: 0, matrix: matrixOf(0) } : coding;
    return {
      id: this.entry.id,
      kind: isSound ? "audio" : "video",
      timescale,
      language: this.entry.language,
      shift: startTicks - reorderTicks,
      endSeconds: endTicks / timescale,
      width,
      height,
      matrix,
      sampleEntries: [coding.entry],
      entryRuns: [{ firstSample: 0, entry: 0 }],
      samples,
    };
  }

  #open(frame: Buffer): Picture | Sound | undefined {
    if (this.#unusableFrames >= MOST_UNUSABLE_FRAMES) return undefined;
    try {
      this.#coding = (this.entry.kind === "video" ? pictureOf : soundOf)(this.entry, frame);
    } catch (error) {
      if (!(error instanceof MediaError)) throw error;
      this.fault = error.message;
      this.#unusableFrames++;
    }
    return this.#coding;
  }

  /** Timestamps are rounded, mostly to milliseconds, so a frame follows the last unless it is clearly elsewhere. */
  #placeSound(seconds: number, samples: number, { sampleRate }: Sound): number {
    const stated = Math.round(seconds * sampleRate);
    if (this.#count === 0) return stated;
    const slack = Math.max(samples / 2, 2 * this.tickSeconds * sampleRate);
    if (Math.abs(stated - this.#nextTicks) <= slack) return this.#nextTicks;
    return Math.max(stated, this.#columns.decodeTimes[this.#count - 1] + 1);
  }

  #push(offset: number, sizeBytes: number, ticks: number, durationTicks: number, isKey: boolean): void {
    this.budget.spend(1);
    if (this.#count === this.#columns.count) this.#columns = resized(this.#columns, 256 + 2 * this.#count);
    const { offsets, sizes, decodeTimes, keys } = this.#columns;
    const sample = this.#count++;
    offsets[sample] = offset;
    sizes[sample] = sizeBytes;
    decodeTimes[sample] = ticks;
    keys[sample] = Number(isKey);
    this.#nextTicks = ticks + durationTicks;
  }
}

/**
 * Matroska has no decode times. The presentation times in rising order serve, once they are moved back far enough that
 * no picture is shown before it is decoded. Returns how far that is.
 */
function sortIntoDecodeOrder({ count, decodeTimes, compositionOffsets }: Samples): number {
  const shown = decodeTimes.slice(0, count);
  decodeTimes.subarray(0, count).sort();
  const reorderTicks = shown.reduce((most, ticks, i) => Math.max(most, decodeTimes[i] - ticks), 0);
  for (let i = 0; i < count; i++) {
    const offset = shown[i] - decodeTimes[i] + reorderTicks;
    if (offset >= 2 ** 31) throw malformed("a track's pictures are hours out of order");
    compositionOffsets[i] = offset;
  }
  return reorderTicks;
}
