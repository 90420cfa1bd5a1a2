import { codecString } from "../codecs/codec-string.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { DescribedTrack, Track, TrackInfo } from "../mp4/media-index.ts";
import { entryFormat, parseSampleEntry } from "../mp4/sample-entry.ts";
import { rtpFormat } from "../rtp/formats.ts";
import { type Cuts, cutsOf } from "./cuts.ts";
import { entryForHls } from "./entries.ts";

/** One track as HLS offers it. Everything here follows from the index alone, so all members make the same bytes. */
export interface Rendition<T extends TrackInfo = Track> extends Cuts {
  track: T;
  sampleEntries: Buffer[];
  codec: string;
  channels?: number;
  /** Ticks added to each decode time. */
  decodeShift: number;
}

/** From a whole index or from its header. Enabled tracks come first. */
export function renditionsOf<T extends Track | (DescribedTrack & { cuts: Cuts })>(index: {
  tracks: T[];
}): Rendition<T>[] {
  const cut = index.tracks.map((track) => ({ track, ...("cuts" in track ? track.cuts : cutsOf(track)) }));
  // Players differ on edit lists and negative times, so the edits go into the times and all tracks start late alike.
  const leadSeconds = Math.max(
    0,
    ...cut.map(({ track, compositionShift }) => (compositionShift - track.shift) / track.timescale),
  );
  const renditions = cut.map(({ track, ...cuts }) => ({
    track,
    ...cuts,
    ...describe(track),
    decodeShift: Math.max(0, track.shift - cuts.compositionShift + Math.round(leadSeconds * track.timescale)),
  }));
  return renditions.sort((a, b) => Number(b.track.enabled) - Number(a.track.enabled));
}

function describe(track: DescribedTrack): Pick<Rendition, "sampleEntries" | "codec" | "channels"> {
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
