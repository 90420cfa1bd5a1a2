import { decodeSeconds, type PacketRun, presentationSeconds, type Track } from "@covey/media";

/** Packets with their times in the film. These are worked out once, for all of a run's viewers. */
export interface TimedRun extends Pick<PacketRun, "bytes" | "view" | "count" | "offsets"> {
  /** Of each packet. */
  decodeTimes: Float64Array;
  presentationTimes: Float64Array;
  /** For each packet, the first after it that has another time. */
  frameEnds: Uint32Array;
}

const timedRuns = new WeakMap<PacketRun, TimedRun>();

/** `page` is the page of the index that the run's samples lie in. */
export function timedRun(run: PacketRun, page: Track): TimedRun {
  let timed = timedRuns.get(run);
  if (!timed) {
    timed = withTimes(run, page);
    timedRuns.set(run, timed);
  }
  return timed;
}

function withTimes({ bytes, view, count, offsets, samples, delays }: PacketRun, page: Track): TimedRun {
  const decodeTimes = new Float64Array(count);
  const presentationTimes = new Float64Array(count);
  const frameEnds = new Uint32Array(count);
  for (let first = 0, end = 1; first < count; first = end++) {
    const sample = samples[first];
    const delay = delays?.[first] ?? 0;
    while (end < count && !delays && samples[end] === sample) end++;
    decodeTimes.fill(decodeSeconds(page, sample) + delay, first, end);
    presentationTimes.fill(presentationSeconds(page, sample) + delay, first, end);
    frameEnds.fill(end, first, end);
  }
  return { bytes, view, count, offsets, decodeTimes, presentationTimes, frameEnds };
}
