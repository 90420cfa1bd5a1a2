import { type Box, find, fullBox, table } from "./box.ts";

/** In the track's ticks. */
export interface Edit {
  /** Turns a media time into a presentation time. */
  shift: number;
  /** The presentation time at which the track is cut off, or Infinity. */
  end: number;
}

/**
 * Reduces an edit list to a delay, a leading trim and a trailing trim.
 * A list with several segments of media is placed by its first and then plays on to the end of the media:
 * cuts, repeats and changes of rate would need the frames to be coded again.
 */
export function readEdit(trak: Box, movieTimescale: number, timescale: number): Edit {
  const elst = find(trak, "edts/elst");
  const segments = elst && movieTimescale > 0 ? readSegments(elst) : undefined;
  if (!segments?.first) return { shift: 0, end: Number.POSITIVE_INFINITY };

  const toTicks = (movieTicks: number) => (movieTicks * timescale) / movieTimescale;
  const delay = Math.round(toTicks(segments.delay));
  const { mediaTime, duration } = segments.first;
  // A duration of 0 stands for "all of it".
  const trimmed = !segments.more && duration > 0;
  return { shift: delay - mediaTime, end: trimmed ? delay + Math.ceil(toTicks(duration)) : Number.POSITIVE_INFINITY };
}

function readSegments(elst: Box) {
  const wide = fullBox(elst).version === 1;
  const { rows, fields } = table(elst, wide ? 20 : 12);
  let delay = 0;
  let first: { mediaTime: number; duration: number } | undefined;
  for (let row = 0; row < rows; row++) {
    const duration = wide ? fields.u64() : fields.u32();
    const mediaTime = wide ? Number(fields.i64()) : fields.i32();
    fields.skip(4);
    const empty = mediaTime < 0;
    if (first && !empty) return { delay, first, more: true };
    if (!empty) first = { mediaTime, duration };
    else if (!first) delay += duration;
  }
  return { delay, first, more: false };
}
