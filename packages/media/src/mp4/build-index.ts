import { demand, find } from "./box.ts";
import { type Edit, readEdit } from "./edit-list.ts";
import { readFragments } from "./fragments.ts";
import { MediaError } from "./media-error.ts";
import type { ByteSource, MediaIndex, Samples, Track } from "./media-index.ts";
import { entryFormat, parseSampleEntry } from "./sample-entry.ts";
import { resized, SampleBudget, SampleList } from "./sample-list.ts";
import { readSampleTable } from "./sample-table.ts";
import { scanFile } from "./scan.ts";
import { readTags } from "./tags.ts";
import { listTimedText, textTrackTags } from "./text-tracks.ts";
import { readMovieTimescale, readTrackHeaders, type TrackHeader } from "./track-header.ts";

interface Draft {
  header: TrackHeader;
  list: SampleList;
  edit: Edit;
}

const STILL_FORMATS = new Set(["jpeg", "png "]);

/** Indexes an MP4 or QuickTime file. A fault in the file is a MediaError; an error of `source` passes through. */
export async function buildIndex(source: ByteSource): Promise<MediaIndex> {
  const { moov, moofs, headerRanges } = await scanFile(source);
  const movieTimescale = readMovieTimescale(moov);
  const budget = new SampleBudget(source.size);

  const drafts = readTrackHeaders(moov).map(({ trak, header }): Draft => {
    const list = new SampleList(budget);
    const [entry] = header.sampleEntries;
    const sound = header.kind === "audio" && entry ? parseSampleEntry("audio", entry).sound : undefined;
    readSampleTable(demand(trak, "mdia/minf/stbl"), sound, list);
    return { header, list, edit: readEdit(trak, movieTimescale, header.timescale) };
  });

  const mvex = find(moov, "mvex");
  if (mvex) {
    readFragments(mvex, moofs, new Map(drafts.map(({ header, list }) => [header.id, list])), budget);
    // The edit list was written before the fragments, so its length does not cover them.
    for (const { edit } of drafts) edit.end = Number.POSITIVE_INFINITY;
  }

  const tracks = placeTracks(drafts).filter((track) => !isCoverArt(track));
  if (tracks.length === 0) throw new MediaError("malformed", "the file has no video or audio samples");
  const durationSeconds = Math.max(0, ...tracks.map((track) => track.endSeconds));
  return { durationSeconds, tracks, headerRanges, tags: { ...readTags(moov), ...textTrackTags(listTimedText(moov)) } };
}

/** Puts the tracks on one timeline. Fragments cut from a longer stream start late, and are moved back to 0 together. */
function placeTracks(drafts: readonly Draft[]): Track[] {
  const filled = drafts.map((draft) => ({ ...draft, all: draft.list.finish() })).filter(({ all }) => all.count > 0);
  const starts = filled.map(({ header, list, edit }) => (list.startTicks + Math.min(edit.shift, 0)) / header.timescale);
  const originSeconds = Math.max(0, Math.min(...starts));

  return filled.flatMap(({ header, list, edit, all }) => {
    const shift = edit.shift + (list.startTicks - Math.round(originSeconds * header.timescale));
    const samples = withoutSamplesFrom(all, edit.end - shift);
    if (samples.count === 0) return [];
    // Every audio frame can start a stream, whatever its flags say, and video has to start somewhere.
    if (header.kind === "audio") samples.keys.fill(1);
    else if (!samples.keys.includes(1)) samples.keys[0] = 1;

    const entryRuns = list.entryRuns.filter((run) => run.firstSample < samples.count);
    if (entryRuns.some((run) => !header.sampleEntries[run.entry])) {
      throw new MediaError("malformed", `track ${header.id} uses a sample entry that it does not have`);
    }
    const endSeconds = Math.min(compositionEnd(samples) + shift, edit.end) / header.timescale;
    return { ...header, shift, endSeconds, entryRuns, samples };
  });
}

/** Drops the tail that is composed at or after `endTicks`. Hidden frames that a shown one may refer to stay. */
function withoutSamplesFrom(samples: Samples, endTicks: number): Samples {
  let count = samples.count;
  while (count > 0 && samples.decodeTimes[count - 1] + samples.compositionOffsets[count - 1] >= endTicks) count--;
  return resized(samples, count);
}

function compositionEnd({ count, decodeTimes, compositionOffsets }: Samples): number {
  let last = Number.NEGATIVE_INFINITY;
  for (let i = 0; i < count; i++) last = Math.max(last, decodeTimes[i] + compositionOffsets[i]);
  return last + decodeTimes[count] - decodeTimes[count - 1];
}

function isCoverArt({ samples, sampleEntries }: Track): boolean {
  return samples.count === 1 && STILL_FORMATS.has(entryFormat(sampleEntries[0]));
}
