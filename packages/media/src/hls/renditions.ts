import { codecString } from "../codecs/codec-string.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { MediaIndex, Track } from "../mp4/media-index.ts";
import { entryFormat, parseSampleEntry } from "../mp4/sample-entry.ts";
import { decodeSeconds } from "../mp4/timeline.ts";
import { rtpFormat } from "../rtp/formats.ts";
import { entryForHls } from "./entries.ts";

/** Members of different releases must cut a title alike, so a change here needs new segment URLs. */
const SEGMENT_SECONDS = 4;

/** One track as HLS offers it. Everything here follows from the index alone, so all members make the same bytes. */
export interface Rendition {
  track: Track;
  sampleEntries: Buffer[];
  codec: string;
  channels?: number;
  /** The first sample of each segment, and then the sample count. */
  starts: number[];
  /** Ticks added to each decode time and to each composition offset. */
  decodeShift: number;
  compositionShift: number;
}

/** Enabled tracks come first. */
export function renditionsOf({ tracks }: MediaIndex): Rendition[] {
  const lifts = tracks.map(
    ({ samples }) => -samples.compositionOffsets.reduce((least, offset) => Math.min(least, offset), 0),
  );
  // Players differ on edit lists and negative times, so the edits go into the times and all tracks start late alike.
  const leadSeconds = Math.max(0, ...tracks.map((track, i) => (lifts[i] - track.shift) / track.timescale));
  const renditions = tracks.map((track, i) => ({
    track,
    ...describe(track),
    starts: cut(track),
    decodeShift: Math.max(0, track.shift - lifts[i] + Math.round(leadSeconds * track.timescale)),
    compositionShift: lifts[i],
  }));
  return renditions.sort((a, b) => Number(b.track.enabled) - Number(a.track.enabled));
}

export function segmentSeconds({ track, starts }: Rendition, segment: number): number {
  const { decodeTimes } = track.samples;
  return (decodeTimes[starts[segment + 1]] - decodeTimes[starts[segment]]) / track.timescale;
}

function describe(track: Track): Pick<Rendition, "sampleEntries" | "codec" | "channels"> {
  const { entry } = track.entryRuns[0];
  try {
    const sampleEntries = track.sampleEntries.map((original) => entryForHls(track.kind, original));
    const parsed = parseSampleEntry(track.kind, sampleEntries[entry]);
    // The codec's own set-up knows better than the container.
    const format = parsed.sound && rtpFormat(track);
    const isAac = format && "encoding" in format && parsed.format === "mp4a";
    return {
      sampleEntries,
      codec: codecString(parsed),
      channels: (isAac && format.channels) || parsed.sound?.channels,
    };
  } catch (error) {
    if (!(error instanceof MediaError)) throw error;
    // A player may make sense of a set-up that we cannot.
    return { sampleEntries: track.sampleEntries, codec: entryFormat(track.sampleEntries[entry]).replace(/\W/g, "") };
  }
}

/** At the first key frame of each four seconds of the film, which keeps the tracks' segments close together. */
function cut(track: Track): number[] {
  const { count, keys, decodeTimes, compositionOffsets } = track.samples;
  const changes = new Set(track.entryRuns.map((run) => run.firstSample));
  const slotOf = (sample: number): number =>
    Math.floor(
      Math.max(0, decodeSeconds(track, sample) + compositionOffsets[sample] / track.timescale + 0.001) /
        SEGMENT_SECONDS,
    );
  const starts = [0];
  let slot = slotOf(0);
  for (let sample = 1; sample < count; sample++) {
    const isDue = keys[sample] && slotOf(sample) > slot && decodeTimes[sample] < decodeTimes[count];
    if (!isDue && !(changes.size > 1 && changes.has(sample))) continue;
    starts.push(sample);
    slot = slotOf(sample);
  }
  return [...starts, count];
}
