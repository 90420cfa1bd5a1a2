import type { Peer } from "@covey/cluster";

const MAX_SAMPLES = 360;
/** Samples begin two seconds apart, and are merged in pairs as they pile up, until they span about a week. */
const STEP_MS = { first: 2000, last: 30 * 60_000 };

interface Sample {
  timeMs: number;
  servedBytes: number;
  uplinkBytes: number;
}

/** What the members have sent and fetched over time, for as long as this head has run. */
export class Traffic {
  stepMs = STEP_MS.first;
  /** Each is what happened in the step that begins at its time. */
  samples: Sample[] = [];
  readonly #counted = new WeakMap<Peer, Omit<Sample, "timeMs">>();

  sample(members: readonly Peer[], nowMs: number): void {
    if (nowMs >= (this.samples.at(-1)?.timeMs ?? 0) + this.stepMs) this.#begin(nowMs);
    const sample = this.samples[this.samples.length - 1];
    for (const member of members) {
      const { servedBytes, uplinkBytes } = member;
      const before = this.#counted.get(member) ?? member;
      sample.servedBytes += servedBytes - before.servedBytes;
      sample.uplinkBytes += uplinkBytes - before.uplinkBytes;
      this.#counted.set(member, { servedBytes, uplinkBytes });
    }
  }

  #begin(timeMs: number): void {
    if (this.samples.length >= MAX_SAMPLES && this.stepMs >= STEP_MS.last) this.samples.shift();
    if (this.samples.length >= MAX_SAMPLES) {
      this.stepMs *= 2;
      this.samples = this.samples.flatMap((sample, i, all) =>
        i % 2 === 1
          ? []
          : {
              timeMs: sample.timeMs,
              servedBytes: sample.servedBytes + all[i + 1].servedBytes,
              uplinkBytes: sample.uplinkBytes + all[i + 1].uplinkBytes,
            },
      );
    }
    this.samples.push({ timeMs, servedBytes: 0, uplinkBytes: 0 });
  }
}
