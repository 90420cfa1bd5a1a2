/** When a file's bytes play, for a player that reads it from end to end. */
export interface ByteTimeline {
  /** The mean, in bytes a second. */
  rate: number;
  /** What comes before the first sample. */
  headerBytes: number;
  /** It never falls as the position rises. */
  secondsAt(position: number): number;
}

/** 2 Mbit/s. */
const USUAL_RATE = 250_000;
/** About what the sample tables of a picture and a sound track take. */
const HEADER_BYTES_A_SECOND = 600;

/** For a file whose index is not at hand. */
export function guessedTimeline(sizeBytes: number, durationSeconds = 0): ByteTimeline {
  const rate = durationSeconds > 0 ? Math.max(1, sizeBytes / durationSeconds) : USUAL_RATE;
  const headerBytes = Math.min(sizeBytes / 20, HEADER_BYTES_A_SECOND * durationSeconds);
  return { rate, headerBytes, secondsAt: (position) => Math.max(0, position - headerBytes) / rate };
}
