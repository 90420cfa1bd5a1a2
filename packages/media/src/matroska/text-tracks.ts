import { inflateSync } from "node:zlib";
import { checkLimit, LIMITS } from "../mp4/limits.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { ByteSource } from "../mp4/media-index.ts";
import { noRest, type Rest } from "../rest.ts";
import { BLOCK_IDS, type Block, parseBlock } from "./block.ts";
import { walkClusters } from "./clusters.ts";
import { ID, malformed } from "./ebml.ts";
import { clusterTimestamp, openSegment, type Segment, unlessDamaged } from "./segment.ts";
import type { TrackEntry } from "./track-entry.ts";

const CUES = { point: 0xbb, positions: 0xb7, track: 0xf7, cluster: 0xf1, relative: 0xf0 };
/** An unlisted block that is longer than this is a picture, and is not read to make sure. */
const LONG_CUE_BYTES = 16 * 1024;

export interface MatroskaTextTrack
  extends Pick<TrackEntry, "id" | "name" | "codecPrivate" | "isDefault" | "isForced" | "isForHearingImpaired"> {
  /** Such as "S_TEXT/UTF8", "S_TEXT/ASS", "S_TEXT/WEBVTT" or "D_WEBVTT/SUBTITLES". "S_HDMV/PGS" is pictures. */
  codec: string;
  /** BCP 47 where the file has it, else ISO 639-2 or "und". */
  language: string;
}

export interface MatroskaCue {
  /** On the timeline of the title's index. */
  startSeconds: number;
  /** Undefined if the file does not say. */
  endSeconds: number | undefined;
  /** As the codec defines it, with the container's compression undone. */
  payload: Buffer;
  /** Where S_TEXT/WEBVTT keeps a cue's settings. */
  addition: Buffer | undefined;
}

/** The enabled subtitle tracks, from the file's headers alone. */
export async function matroskaTextTracks(source: ByteSource): Promise<MatroskaTextTrack[]> {
  return (await openSegment(source)).tracks
    .filter(({ kind, isEnabled }) => kind === "text" && isEnabled)
    .map(({ id, name, codec, codecPrivate, language, languageTag, isDefault, isForced, isForHearingImpaired }) => ({
      id,
      name,
      codec,
      codecPrivate: Buffer.from(codecPrivate),
      language: languageTag ?? language,
      isDefault,
      isForced,
      isForHearingImpaired,
    }));
}

/** A track's cues in order. If the file's Cues element lists them, as most muxers' do, little else is read. */
export async function matroskaCues(source: ByteSource, trackId: number, rest = noRest): Promise<MatroskaCue[]> {
  const segment = await openSegment(source);
  const track = segment.tracks.find(({ id, kind }) => id === trackId && kind === "text");
  if (!track) throw malformed(`the file has no text track ${trackId}`);
  if (track.encoding === "encrypted") throw new MediaError("encrypted", `text track ${trackId} is encrypted`);
  if (track.encoding === "unknown") throw malformed(`text track ${trackId} is compressed in an unknown way`);

  let list = new CueList(track, segment.tickSeconds);
  if (!(await unlessDamaged(() => readListedBlocks(segment, list, rest)))) {
    list = new CueList(track, segment.tickSeconds);
    await walkClusters(segment, list, rest);
  }
  return list.cues.sort((a, b) => a.startSeconds - b.startSeconds);
}

class CueList {
  readonly cues: MatroskaCue[] = [];
  #bytes = 0;

  constructor(
    readonly track: TrackEntry,
    private readonly tickSeconds: number,
  ) {}

  onBlock({ trackId, frames, durationTicks, addition }: Block, startSeconds: number): void {
    if (trackId !== this.track.id) return;
    const seconds = durationTicks === undefined ? this.track.frameSeconds : durationTicks * this.tickSeconds;
    const endSeconds = durationTicks === undefined && seconds === 0 ? undefined : startSeconds + seconds;
    for (const frame of frames) {
      const payload = this.#payloadOf(frame);
      this.#bytes += payload.length + (addition?.length ?? 0);
      checkLimit("bytes of text in a track", this.#bytes);
      this.cues.push({ startSeconds, endSeconds, payload, addition: addition && Buffer.from(addition) });
      checkLimit("cues in a track", this.cues.length);
    }
  }

  /** A copy, so that the bytes read around it are not kept. */
  #payloadOf(frame: Buffer): Buffer {
    const { id, encoding, strippedHeader } = this.track;
    if (encoding !== "zlib") return Buffer.concat([strippedHeader, frame]);
    try {
      return Buffer.from(inflateSync(frame, { maxOutputLength: LIMITS["bytes of text in a track"] }));
    } catch (cause) {
      throw new MediaError("malformed", `a cue of text track ${id} cannot be decompressed`, { cause });
    }
  }
}

/** False if the Cues element does not say where the track's blocks are. */
async function readListedBlocks(segment: Segment, list: CueList, rest: Rest): Promise<boolean> {
  const { reader, tickSeconds, originSeconds } = segment;
  const places = await listedPlaces(segment, list.track.id, rest);
  let readTo = 0;
  for (const { clusterAt, relative } of places) {
    await rest();
    const cluster = await reader.element(clusterAt);
    const clusterTicks = await clusterTimestamp(reader, clusterAt);
    if (!cluster || clusterTicks === undefined) return false;
    const start = cluster.bodyStart + relative;
    if (start < readTo) continue;
    // Of cues that begin together ffmpeg lists only the first, and the others follow it.
    for (readTo = start; ; ) {
      const element = await reader.element(readTo);
      if (!element || (element.id !== BLOCK_IDS.group && element.id !== BLOCK_IDS.simple)) break;
      checkLimit("bytes in one element", element.end - element.bodyStart);

      if (readTo > start && element.end - element.bodyStart > LONG_CUE_BYTES) break;
      const block = parseBlock(element.id, await reader.read(element.bodyStart, element.end), element.bodyStart);
      if (block.trackId !== list.track.id) break;
      list.onBlock(block, (clusterTicks + block.ticks) * tickSeconds - originSeconds);
      readTo = element.end;
    }
    if (readTo === start) return false;
  }
  return places.length > 0;
}

async function listedPlaces(segment: Segment, trackId: number, rest: Rest) {
  const places: { clusterAt: number; relative: number }[] = [];
  for (const point of (await segment.load(ID.cues))?.masters(CUES.point) ?? []) {
    await rest();
    for (const positions of point.masters(CUES.positions)) {
      if (positions.unsigned(CUES.track) !== trackId) continue;
      const [cluster, relative] = [positions.unsigned(CUES.cluster), positions.unsigned(CUES.relative)];
      if (cluster === undefined || relative === undefined) return [];
      checkLimit("cues in a track", places.push({ clusterAt: segment.bodyStart + cluster, relative }));
    }
  }
  return places.sort((a, b) => a.clusterAt - b.clusterAt || a.relative - b.relative);
}
