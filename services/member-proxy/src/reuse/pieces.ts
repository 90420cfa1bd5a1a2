import { setImmediate as breathe } from "node:timers/promises";
import { RollingSearch, strongHash } from "@covey/library";
import type { ByteRange } from "@covey/media";
import type { Donor } from "./donor.ts";

/** Some bytes of the wanted title, as the origin describes them. */
export interface Piece extends ByteRange {
  hash: Buffer;
  rolling: number;
}

/** Asks the origin to describe some ranges. */
export type Describe = (ranges: readonly ByteRange[], wantsRolling: boolean) => Promise<Piece[]>;

/** Where to look for a byte of the wanted title: in a donor, so many bytes earlier. */
export interface Lead {
  donor: Donor;
  shift: number;
}

export interface Find extends Lead {
  piece: Piece;
  bytes: Buffer;
}

/** So much is searched between two turns of the event loop. */
const SLICE_BYTES = 1024 * 1024;

/** As in rsync, it grows with the root of the size: an edit costs a piece, and each piece costs its hashes. */
export function pieceBytesFor(sizeBytes: number): number {
  return Math.max(4096, Math.min(65_536, 2 ** Math.round(Math.log2(4 * Math.sqrt(sizeBytes)))));
}

export function shifted({ start, end }: ByteRange, shift: number): ByteRange {
  return { start: start - shift, end: end - shift };
}

/** Those of some ascending pieces that lie where a lead says. Neighbours are read together. */
export async function follow(lead: Lead, pieces: readonly Piece[]): Promise<Find[]> {
  const runs: Piece[][] = [];
  for (const piece of pieces.filter((each) => lead.donor.holdsAll(shifted(each, lead.shift)))) {
    if (runs.at(-1)?.at(-1)?.end === piece.start) runs.at(-1)?.push(piece);
    else runs.push([piece]);
  }
  const finds: Find[] = [];
  for (const run of runs) {
    const { start } = run[0];
    const read = await lead.donor.read(shifted({ start, end: run[run.length - 1].end }, lead.shift));
    for (const piece of run) {
      const bytes = read.subarray(piece.start - start, piece.end - start);
      if (strongHash(bytes).equals(piece.hash)) finds.push({ ...lead, piece, bytes });
    }
  }
  return finds;
}

/** Looks for pieces of one length at every offset of a donor that lies within a range. Each is found at most once. */
export async function search(
  donor: Donor,
  { start, end }: ByteRange,
  pieces: readonly Piece[],
  length: number,
): Promise<Find[]> {
  const wanted = new Set(pieces.filter((piece) => piece.end - piece.start === length));
  const rolling = new RollingSearch(
    Array.from(wanted, (piece) => piece.rolling),
    length,
  );
  const finds: Find[] = [];
  for (const held of donor.held.within(start, end + length - 1)) {
    for (let at = held.start; at + length <= held.end && wanted.size > 0; at += SLICE_BYTES) {
      const slice = await donor.read({ start: at, end: Math.min(held.end, at + SLICE_BYTES + length - 1) });
      // Past a hit it skips a piece's length, or a run of zeros would cost a hash for each byte.
      for (let hit = rolling.find(slice, 0); hit; hit = rolling.find(slice, hit.offset + length)) {
        const bytes = slice.subarray(hit.offset, hit.offset + length);
        const hash = strongHash(bytes);
        for (const piece of wanted)
          if (piece.hash.equals(hash) && wanted.delete(piece))
            finds.push({ donor, shift: piece.start - at - hit.offset, piece, bytes });
      }
      await breathe();
    }
  }
  return finds;
}
