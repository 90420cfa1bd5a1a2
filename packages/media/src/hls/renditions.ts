import { ac3Sound } from "../codecs/ac3-config.ts";
import { codecString } from "../codecs/codec-string.ts";
import { PCM_FORMATS } from "../codecs/pcm-layout.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { DescribedTrack, Track, TrackInfo } from "../mp4/media-index.ts";
import { entryFormat, parseSampleEntry, type SampleEntry } from "../mp4/sample-entry.ts";
import { rtpFormat } from "../rtp/formats.ts";
import { type Cuts, cutsOf } from "./cuts.ts";
import { entryForHls } from "./entries.ts";

/** The sound that players take in fragmented MP4: AAC, MP3, Dolby's codecs, Opus, FLAC and ALAC. */
const CARRIED_SOUND = /^(mp4a(\.(40|6[6-9B]|A[56])|$)|mp3$|ac-[34]$|ec-3$|opus$|flac$|alac$)/i;
const USUAL_PICTURE = /^(avc[13]|hvc1|hev1|dv(h1|he|a1|av)|av01|vp0[89]|mp4v)/;

/** One track as HLS offers it. Everything here follows from the index alone, so all members make the same bytes. */
export interface Rendition<T extends TrackInfo = Track> extends Cuts {
  track: T;
  sampleEntries: Buffer[];
  codec: string;
  channels?: number;
  /** Ticks added to each decode time. */
  decodeShift: number;
}

/** From a whole index or from its header. The tracks to play by default come first. There may be none. */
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
  const rankOf = ({ track, codec }: Rendition<T>): number =>
    Number(!track.enabled) + 2 * Number(track.kind === "video" && !USUAL_PICTURE.test(codec));
  return renditions.filter(({ track, codec }) => isCarried(track, codec)).sort((a, b) => rankOf(a) - rankOf(b));
}

/** A sentence for each track that has no rendition. */
export function leftOutOfHls({ tracks }: { tracks: readonly DescribedTrack[] }): string[] {
  return tracks.flatMap((track) => {
    const { codec } = describe(track);
    const format = entryFormat(track.sampleEntries[track.entryRuns[0].entry]);
    const name = PCM_FORMATS.includes(format) ? `PCM (${codec})` : `the codec ${codec}`;
    return isCarried(track, codec) ? [] : `Track ${track.id} is left out: HLS cannot carry sound in ${name}.`;
  });
}

function isCarried({ kind }: TrackInfo, codec: string): boolean {
  return kind !== "audio" || CARRIED_SOUND.test(codec);
}

function describe(track: DescribedTrack): Pick<Rendition, "sampleEntries" | "codec" | "channels"> {
  const { entry } = track.entryRuns[0];
  try {
    const sampleEntries = track.sampleEntries.map((original) => entryForHls(track.kind, original));
    const parsed = parseSampleEntry(track.kind, sampleEntries[entry]);
    return { sampleEntries, codec: codecString(parsed), channels: channelsOf(track, parsed) };
  } catch (error) {
    if (!(error instanceof MediaError)) throw error;
    // A player may make sense of a set-up that we cannot.
    return {
      sampleEntries: track.sampleEntries,
      codec: entryFormat(track.sampleEntries[entry]).replace(/[^\w-]/g, ""),
    };
  }
}

/** The codec's own set-up knows better than the container. */
function channelsOf(track: DescribedTrack, entry: SampleEntry): number | undefined {
  if (entry.format === "ac-3" || entry.format === "ec-3") return ac3Sound(entry).channels;
  const format = entry.format === "mp4a" && rtpFormat(track);
  return (format && "encoding" in format && format.channels) || entry.sound?.channels;
}
