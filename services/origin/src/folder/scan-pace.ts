import { pause, timeSlices } from "@covey/runtime";

/** A periodic scan looks at so many files at once, and then at so many a second: 1 to 2% of a core. */
const FILES = { atOnce: 5000, aSecond: 1000 };

/** A scan awaits it after each step, with the number of files that the step was worth. */
export type ScanPace = (files: number) => Promise<unknown> | undefined;

export function fullPace(): ScanPace {
  return timeSlices();
}

export function idlePace(signal: AbortSignal): ScanPace {
  const rest = timeSlices();
  let allowed = FILES.atOnce;
  return (files) => {
    allowed -= files;
    if (allowed >= 0) return rest();
    allowed += FILES.aSecond;
    return pause(1000, signal);
  };
}
