import { segmentsOf } from "./series.ts";
import { periodicTakes, type Take } from "./takes.ts";

const REMEMBERED_ARRIVALS = 16;
const MAX_CATCHING_CHANNELS = 16;
/** Patching's streams are numbered after catching's channels, and round again after this many. */
const STREAM_NUMBERS = 64;

/** Patching at a request rate: how long after a stream began it is still worth joining, and the mean streams in use. */
export function patching(length: number, rate: number): { threshold: number; cost: number } {
  const cost = Math.sqrt(2 * length * rate + 1) - 1;
  return { cost, threshold: rate > 0 ? cost / rate : length };
}

/** Catching at a request rate: periodic broadcast, with what a viewer missed of the first segment sent as a patch. */
export function catching(length: number, rate: number): { segments: number[]; unit: number; cost: number } {
  const options = Array.from({ length: MAX_CATCHING_CHANNELS }, (_, i) => {
    // With this series, no segment but the first can have begun before a viewer arrives.
    const segments = segmentsOf("two-channel", i + 1);
    const unit = length / segments.reduce((sum, units) => sum + units);
    return { segments, unit, cost: segments.length + (rate * unit) / 2 };
  });
  return options.reduce((best, option) => (option.cost < best.cost ? option : best));
}

/** Shares a title's first `length` among viewers on a LAN, each of whom starts at once. */
export class LanScheduler {
  readonly #arrivals: number[] = [];
  #stream: { number: number; beganAt: number } | undefined;
  /** Kept while it is nearly the best, since viewers on different segments share nothing. */
  #caught: ReturnType<typeof catching> | undefined;

  constructor(private readonly length: number) {}

  /** `limit` is for a viewer that can take two channels only, and needs one of them from the time `suffixAt`. */
  admit(now: number, limit?: { suffixAt: number }): Take[] {
    const rate = this.#noteArrival(now);
    const [patched, caught] = [patching(this.length, rate), catching(this.length, rate)];
    if (!limit && caught.cost < patched.cost) return this.#catch(now, caught);

    const missed = now - (this.#stream?.beganAt ?? Number.NEGATIVE_INFINITY);
    // The dynamic threshold: the patch or the shared stream must be over before the suffix needs a channel.
    const fits = !limit || now + Math.min(missed, this.length - missed) <= limit.suffixAt;
    if (!this.#stream || missed >= Math.min(patched.threshold, this.length) || !fits)
      this.#stream = { number: ((this.#stream?.number ?? 0) + 1) % STREAM_NUMBERS, beganAt: now };
    const { number, beganAt } = this.#stream;
    return withPatch(now, [{ channel: MAX_CATCHING_CHANNELS + number, from: 0, to: this.length, zeroAt: beganAt }]);
  }

  #catch(now: number, best: ReturnType<typeof catching>): Take[] {
    if (!this.#caught || Math.abs(this.#caught.segments.length - best.segments.length) > 1) this.#caught = best;
    const { segments, unit } = this.#caught;
    return withPatch(now, periodicTakes(segments, unit, 0, Math.floor(now / unit)));
  }

  #noteArrival(now: number): number {
    if (this.#arrivals.push(now) > REMEMBERED_ARRIVALS) this.#arrivals.shift();
    // A few arrivals at one instant say little, so the time is taken to be no shorter than this.
    return (
      (this.#arrivals.length - 1) /
      Math.max(now - this.#arrivals[0], (this.length * REMEMBERED_ARRIVALS) / this.#arrivals.length ** 3)
    );
  }
}

/** What has gone by of the first take comes by unicast. */
function withPatch(now: number, [first, ...rest]: readonly Take[]): Take[] {
  const missed = Math.max(0, now - first.zeroAt);
  return [{ from: 0, to: missed, zeroAt: now }, { ...first, from: missed }, ...rest].filter(
    ({ from, to }) => from < to,
  );
}
