import { MediaError } from "./media-error.ts";

/**
 * What one file may hold. Twelve hours at 60 frames a second with six audio tracks make 15 million samples.
 * Nesting needs no number: the walk never recurses, and opens only known paths, at most nine boxes deep.
 */
export const LIMITS = {
  samples: 16_000_000,
  tracks: 256,
  "HLS segments": 1_000_000,
  "top-level boxes": 2_000_000,
  "boxes inside one box": 65_536,
  "bytes of moov and moof": 384 * 2 ** 20,
  "bytes of codec set-up in a track": 256 * 2 ** 10,
  "changes of codec set-up in a track": 4096,
  "elements inside one element": 1_000_000,
  "bytes in one element": 64 * 2 ** 20,
  "bytes stripped from each frame": 256,
  "damaged places": 1000,
  "cues in a track": 200_000,
  "bytes of text in a track": 32 * 2 ** 20,
  chapters: 1000,
} as const;

export function checkLimit(what: keyof typeof LIMITS, amount: number): void {
  if (amount > LIMITS[what]) throw new MediaError("too-large", `the file has more than ${LIMITS[what]} ${what}`);
}
