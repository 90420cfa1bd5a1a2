import type { ByteRange } from "@covey/media";
import { Gaps } from "@covey/uplink";
import type { Donor } from "./donor.ts";
import { type Describe, type Find, follow, type Lead, type Piece, pieceBytesFor, search, shifted } from "./pieces.ts";

const MOST_PROBES = 512;
/** With at most one piece in so many as a probe, a survey of a small file costs little too. */
const PIECES_A_PROBE = 4;
const SAMPLES = 4;
const STEP_BYTES = 4 * 1024 * 1024;

/** How far apart a survey's probes lie. */
export function probeSpacingFor(sizeBytes: number): number {
  return Math.max(PIECES_A_PROBE * pieceBytesFor(sizeBytes), Math.ceil(sizeBytes / MOST_PROBES));
}

/** Most edits leave one end of a file in place. */
export function plainLeads(donor: Donor, sizeBytes: number): Lead[] {
  return [...new Set([0, sizeBytes - donor.title.sizeBytes])].map((shift) => ({ donor, shift }));
}

/** Tries some leads on a few pieces each, at the cost of one question to the origin. */
export async function sample(leads: readonly Lead[], sizeBytes: number, describe: Describe): Promise<Find[]> {
  const ranges = leads.map(({ donor, shift }) => {
    const runs = donor.held.within(-shift, sizeBytes - shift).map((run) => shifted(run, -shift));
    // Not from the very start, where unrelated files of one kind are alike.
    const picks = Array.from({ length: runs.length > 0 ? SAMPLES : 0 }, (_, i): ByteRange => {
      const share = (i + 0.75) / SAMPLES;
      const run = runs[Math.floor(share * runs.length)];
      const length = Math.min(pieceBytesFor(sizeBytes), run.end - run.start);
      const start = run.start + Math.floor(share * (run.end - run.start - length));
      return { start, end: start + length };
    });
    return picks.filter(({ start }, i) => start !== picks[i - 1]?.start);
  });
  const pieces = ranges.flat().length > 0 ? await describe(ranges.flat(), false) : [];
  const finds: Find[] = [];
  for (const [i, lead] of leads.entries()) finds.push(...(await follow(lead, pieces.splice(0, ranges[i].length))));
  return finds;
}

/**
 * Finds out by how much each part of a title has shifted, however far, from probes spread over it. Each new shift is
 * tried on all probes, and what it explains of the donor is not searched.
 */
export async function survey(
  donors: readonly Donor[],
  sizeBytes: number,
  describe: Describe,
  onFind: (find: Find) => void,
): Promise<void> {
  const [length, spacing] = [pieceBytesFor(sizeBytes), probeSpacingFor(sizeBytes)];
  const starts = Array.from(
    { length: Math.ceil(Math.max(0, sizeBytes - length + 1) / spacing) },
    (_, i) => i * spacing,
  );
  const ranges = starts.map((start) => ({ start, end: start + length }));
  const unfound = new Set<Piece>(ranges.length > 0 ? await describe(ranges, true) : []);

  for (const donor of donors) {
    const unsearched = Gaps.of(donor.held.all);
    const tried = new Set<number>();
    const note = (find: Find): void => {
      if (unfound.delete(find.piece)) onFind(find);
      const { start } = shifted(find.piece, find.shift);
      unsearched.fill(start, start + spacing - length);
    };
    const tryLead = async (shift: number): Promise<void> => {
      if (tried.has(shift)) return;
      tried.add(shift);
      // One at a time, so that no more than a probe is held in memory.
      for (const piece of [...unfound]) for (const find of await follow({ donor, shift }, [piece])) note(find);
    };
    for (const { shift } of plainLeads(donor, sizeBytes)) await tryLead(shift);
    while (unfound.size > 0 && !unsearched.isEmpty) {
      const [{ start, end }] = unsearched.all;
      const step = { start, end: Math.min(end, start + STEP_BYTES) };
      unsearched.fill(step.start, step.end);
      for (const find of await search(donor, step, [...unfound], length)) {
        note(find);
        // Where the shift changes all the time, as when a track was added, each holds for one probe alone.
        const next = [...unfound].filter(({ start }) => Math.abs(start - find.piece.start) <= 2 * spacing);
        if ((await follow(find, next)).length > 0) await tryLead(find.shift);
      }
    }
  }
}
