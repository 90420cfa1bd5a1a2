import { leftOutTags } from "../left-out.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { MediaIndex, Track } from "../mp4/media-index.ts";
import { SampleBudget } from "../mp4/sample-list.ts";
import type { Rest } from "../rest.ts";
import { walkClusters } from "./clusters.ts";
import { tagsOf } from "./outline.ts";
import { isMappedPicture } from "./picture.ts";
import type { Segment } from "./segment.ts";
import { isMappedSound } from "./sound.ts";
import { TrackBuilder } from "./track-builder.ts";
import type { TrackEntry } from "./track-entry.ts";

/** Reads through the whole file, unless its headers show that nothing will play. */
export async function indexSegment(segment: Segment, rest: Rest): Promise<MediaIndex> {
  const entries = segment.tracks.filter(({ kind }) => kind !== "text");
  const encrypted = entries.find(({ encoding }) => encoding === "encrypted");
  if (encrypted) throw new MediaError("encrypted", `${encrypted.kind} track ${encrypted.id} is encrypted`);

  const leftOut: string[] = [];
  const leaveOut = ({ kind, id, codec }: TrackEntry, cause: string) =>
    leftOut.push(`${kind} track ${id} (${codec}) is left out: ${cause}`);
  const budget = new SampleBudget(segment.reader.size);
  const builders = new Map<number, TrackBuilder>();
  for (const entry of entries) {
    if (!(entry.kind === "video" ? isMappedPicture : isMappedSound)(entry))
      leaveOut(entry, "HLS and RTSP cannot carry its codec");
    else if (entry.encoding !== "plain") leaveOut(entry, "the container has compressed its frames");
    else builders.set(entry.id, new TrackBuilder(entry, segment.tickSeconds, budget));
  }
  // A film's sound without its picture would look like a fault of the player's.
  const needed = entries.some(({ kind, codec }) => kind === "video" && codec !== "V_MJPEG") ? "video" : "audio";
  const refusal = (...causes: string[]) =>
    new MediaError("unsupported", causes.join("; ") || "the file has no video or audio tracks");
  if (![...builders.values()].some(({ entry }) => entry.kind === needed)) throw refusal(...leftOut);

  const damage = await walkClusters(
    segment,
    {
      onBlock: (block, seconds) => builders.get(block.trackId)?.add(block, seconds),
      onGap() {
        for (const builder of builders.values()) builder.skipToKey();
      },
    },
    rest,
  );

  const tracks: Track[] = [];
  for (const builder of builders.values()) {
    await rest();
    const track = builder.finish();
    if (track) tracks.push({ ...track, enabled: isFirstChoice(builder.entry, [...builders.values()]) });
    else leaveOut(builder.entry, builder.fault);
  }
  const causes = damage ? [damage, ...leftOut] : leftOut;
  if (!tracks.some(({ kind }) => kind === needed)) throw refusal(...causes);
  const tags = { ...(await tagsOf(segment)), ...leftOutTags(causes) };
  const durationSeconds = Math.max(0, ...tracks.map((track) => track.endSeconds));
  return { durationSeconds, tracks, headerRanges: segment.headerRanges, tags };
}

/** MP4 has one flag for Matroska's "enabled" and "default". */
function isFirstChoice({ kind, isEnabled, isDefault }: TrackEntry, all: readonly TrackBuilder[]): boolean {
  return (
    isEnabled && (isDefault || !all.some(({ entry }) => entry.kind === kind && entry.isEnabled && entry.isDefault))
  );
}
