import { type Box, children, fullBox, ofType } from "./box.ts";
import { MediaError } from "./media-error.ts";
import type { SampleBudget, SampleList } from "./sample-list.ts";
import type { Moof } from "./scan.ts";

// The flags of ISO/IEC 14496-12, sections 8.8.3, 8.8.7 and 8.8.8.
const TFHD = { base: 0x1, entry: 0x2, duration: 0x8, size: 0x10, flags: 0x20, baseIsMoof: 0x20000 };
const TRUN = { offset: 0x1, firstFlags: 0x4, duration: 0x100, size: 0x200, flags: 0x400, composition: 0x800 };
const NOT_SYNC = 0x10000;
const DEPENDS_ON_OTHERS = 0x1000000;

interface Defaults {
  entry: number;
  duration: number;
  sizeBytes: number;
  flags: number;
}

interface TrackFragment extends Defaults {
  trackId: number;
  baseOffset: number;
}

/** Adds the samples of every movie fragment to the list of their track, where it has one. */
export function readFragments(
  mvex: Box,
  moofs: readonly Moof[],
  lists: ReadonlyMap<number, SampleList>,
  budget: SampleBudget,
): void {
  const defaults = new Map(ofType(children(mvex), "trex").map(readTrackDefaults));
  for (const moof of moofs) {
    // A fragment that gives no offset starts where the one before it ended, so even unwanted tracks are walked.
    let dataEnd = moof.offset;
    for (const traf of ofType(children(moof), "traf")) {
      const boxes = children(traf);
      const [tfhd] = ofType(boxes, "tfhd");
      if (!tfhd) throw new MediaError("malformed", "a traf box has no tfhd box");
      const fragment = readFragmentHeader(tfhd, defaults, moof.offset, dataEnd);
      const list = lists.get(fragment.trackId);
      for (const tfdt of ofType(boxes, "tfdt")) list?.continueAt(readDecodeTime(tfdt));
      dataEnd = fragment.baseOffset;
      for (const trun of ofType(boxes, "trun")) dataEnd = readRun(trun, fragment, dataEnd, list, budget);
    }
  }
}

function readTrackDefaults(trex: Box): [number, Defaults] {
  const { fields } = fullBox(trex);
  return [
    fields.u32(),
    { entry: fields.u32() - 1, duration: fields.u32(), sizeBytes: fields.u32(), flags: fields.u32() },
  ];
}

function readFragmentHeader(
  tfhd: Box,
  defaults: ReadonlyMap<number, Defaults>,
  moofOffset: number,
  dataEnd: number,
): TrackFragment {
  const { flags, fields } = fullBox(tfhd);
  const trackId = fields.u32();
  const track = defaults.get(trackId);
  if (!track) throw new MediaError("malformed", `a fragment belongs to track ${trackId}, which has no trex box`);
  const impliedOffset = flags & TFHD.baseIsMoof ? moofOffset : dataEnd;
  return {
    trackId,
    baseOffset: flags & TFHD.base ? fields.u64() : impliedOffset,
    entry: flags & TFHD.entry ? fields.u32() - 1 : track.entry,
    duration: flags & TFHD.duration ? fields.u32() : track.duration,
    sizeBytes: flags & TFHD.size ? fields.u32() : track.sizeBytes,
    flags: flags & TFHD.flags ? fields.u32() : track.flags,
  };
}

function readDecodeTime(tfdt: Box): bigint {
  const { version, fields } = fullBox(tfdt);
  return version === 1 ? fields.i64() : BigInt(fields.u32());
}

/** Returns the offset at which the run's data ends. */
function readRun(
  trun: Box,
  fragment: TrackFragment,
  dataEnd: number,
  list: SampleList | undefined,
  budget: SampleBudget,
): number {
  const { flags, fields } = fullBox(trun);
  const count = fields.u32();
  let offset = flags & TRUN.offset ? fragment.baseOffset + fields.i32() : dataEnd;
  const firstFlags = flags & TRUN.firstFlags ? fields.u32() : fragment.flags;
  if (list) list.reserve(count);
  else budget.spend(count);
  list?.useEntry(fragment.entry);

  for (let i = 0; i < count; i++) {
    const duration = flags & TRUN.duration ? fields.u32() : fragment.duration;
    const sizeBytes = flags & TRUN.size ? fields.u32() : fragment.sizeBytes;
    const defaultFlags = i === 0 ? firstFlags : fragment.flags;
    const sampleFlags = flags & TRUN.flags ? fields.u32() : defaultFlags;
    const composition = flags & TRUN.composition ? fields.i32() : 0;
    list?.add(offset, sizeBytes, duration, composition, (sampleFlags & (NOT_SYNC | DEPENDS_ON_OTHERS)) === 0);
    offset += sizeBytes;
  }
  return offset;
}
