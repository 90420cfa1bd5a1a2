import { setTimeout as sleep } from "node:timers/promises";
import type { Wan, WanShape } from "../../support/wan.ts";

export interface Link {
  name: string;
  shape: WanShape;
  /** How many viewers make a crowd that the link can just carry. */
  viewers: number;
  /** Called at each whole second of a run, so that both contenders meet the same trouble at the same time. */
  eachSecond?: (wan: Wan, second: number) => Promise<void>;
}

export const DSL: Link = { name: "DSL", shape: { downMbit: 8, upMbit: 1, rttMs: 40 }, viewers: 4 };

export const DEEP_QUEUE: Link = { ...DSL, name: "Deep queue", shape: { ...DSL.shape, queueMs: 2000 } };

/** Each rate lasts 3 s. Their mean is 8 Mbit/s. */
const FADE_MBIT = [12, 10, 6, 3, 6, 11];
export const FADING: Link = {
  name: "Fading",
  shape: { downMbit: FADE_MBIT[0], upMbit: 2, rttMs: 80, loss: 0.002 },
  viewers: 4,
  eachSecond: (wan, second) => wan.change({ downMbit: FADE_MBIT[Math.floor(second / 3) % FADE_MBIT.length] }),
};

export const LEO: Link = {
  name: "LEO",
  shape: { downMbit: 20, upMbit: 3, rttMs: 60, loss: 0.01 },
  viewers: 8,
  eachSecond: (wan, second) => wan.change({ isOut: [7, 8].includes(second % 15) }),
};

export const GEO: Link = { name: "GEO", shape: { downMbit: 10, upMbit: 2, rttMs: 600, loss: 0.02 }, viewers: 5 };

export async function runTroubles({ eachSecond }: Link, wan: Wan, seconds: number) {
  const beganMs = performance.now();
  for (let second = 0; eachSecond && second < seconds; second++) {
    await sleep(Math.max(0, beganMs + 1000 * second - performance.now()));
    await eachSecond(wan, second);
  }
}
