import type { ListTitlesResponse_Entry } from "@covey/proto";

export interface SeedTitle extends ListTitlesResponse_Entry {
  /** Whether some member has all of it. */
  isHeld: boolean;
}

/** From /api/seed/titles. */
export interface SeedListing {
  titles: SeedTitle[];
  isPartial: boolean;
}

/** From /api/seed/sample, in base64. */
export interface SeedSamples {
  hashes: string[];
}

/** From /api/seed/place. */
export interface SeedPlace {
  /** The runs of the title's bytes that members have. They may overlap. */
  held: { start: number; end: number }[];
  /** Absent when every member is full. */
  member?: { id: string; blockSize: number };
}

/** From /api/seed/pin. */
export interface SeedPins {
  refused: { path: string; reason: string }[];
}
