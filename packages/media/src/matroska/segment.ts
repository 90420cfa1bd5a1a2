import { checkLimit } from "../mp4/limits.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { ByteRange, ByteSource } from "../mp4/media-index.ts";
import { type Element, ID, Master, malformed, unsignedOf } from "./ebml.ts";
import { Reader } from "./reader.ts";
import { readTrackEntries, type TrackEntry } from "./track-entry.ts";

const DOC_TYPE = 0x4282;
const INFO = { timestampScale: 0x2ad7b1, duration: 0x4489, title: 0x7ba9 };
const SEEK = { seek: 0x4dbb, id: 0x53ab, position: 0x53ac };
const NAMES = new Map<number, string>([
  [ID.seekHead, "SeekHead"],
  [ID.info, "Info"],
  [ID.tracks, "Tracks"],
  [ID.cues, "Cues"],
  [ID.chapters, "Chapters"],
  [ID.tags, "Tags"],
]);
/** A file that starts later than this was cut from a longer stream, and is moved back to 0. */
const LATE_START_SECONDS = 1;

/** What a Matroska file says before its first frame, and the way to its other headers. */
export interface Segment {
  reader: Reader;
  /** Seek and cue positions count from here. */
  bodyStart: number;
  /** As stated: past the end of a file that is cut short, and Infinity if unknown. */
  end: number;
  clustersStart: number;
  /** The length of one tick of the file's timestamps. */
  tickSeconds: number;
  /** The file's time for the title's 0. */
  originSeconds: number;
  /** 0 if the file does not say. */
  durationSeconds: number;
  title: string | undefined;
  tracks: TrackEntry[];
  /** What a player of the whole file reads before any frame. */
  headerRanges: ByteRange[];
  /** A top-level element, if the file has it before its clusters or says where it is. */
  load(id: number): Promise<Master | undefined>;
}

export function startsLikeMatroska(opening: Buffer): boolean {
  return opening.length >= 4 && opening.readUInt32BE() === ID.ebml;
}

export async function openSegment(source: ByteSource): Promise<Segment> {
  const reader = new Reader(source);
  const { bodyStart, end: statedEnd } = await findSegment(reader);
  // A muxer that was stopped may have left the size at 0.
  const end = statedEnd > bodyStart ? statedEnd : Number.POSITIVE_INFINITY;
  const { found, clustersStart } = await findHeaders(reader, bodyStart);
  const load = async (id: number): Promise<Master | undefined> => {
    const element = found.get(id);
    return element && loadMaster(reader, element);
  };

  const info = await load(ID.info);
  const tracks = await load(ID.tracks);
  if (!tracks) throw new MediaError("truncated", "the file has no Tracks element: it is cut short or damaged");
  const tickSeconds = (info?.unsigned(INFO.timestampScale) ?? 1e6) / 1e9;
  if (tickSeconds === 0 || tickSeconds > 1) throw malformed("the file's timestamp scale is 0 or over a second");
  const startSeconds = tickSeconds * ((await clusterTimestamp(reader, clustersStart)) ?? 0);
  const originSeconds = startSeconds > LATE_START_SECONDS ? startSeconds : 0;
  // Muxers differ on whether a late start is part of the duration.
  const statedSeconds = Math.max(0, tickSeconds * (info?.float(INFO.duration) ?? 0));
  const headers = [ID.info, ID.tracks, ID.cues].flatMap((id) => found.get(id) ?? []);
  return {
    reader,
    bodyStart,
    end,
    clustersStart,
    tickSeconds,
    originSeconds,
    durationSeconds: statedSeconds > originSeconds ? statedSeconds - originSeconds : statedSeconds,
    title: info?.text(INFO.title),
    tracks: readTrackEntries(tracks),
    headerRanges: [{ start: 0, end: bodyStart }, ...headers]
      .map(({ start, end }) => ({ start, end: Math.min(end, reader.size) }))
      .sort((a, b) => a.start - b.start),
    load,
  };
}

/** For what a title can do without. */
export async function unlessDamaged<T>(read: () => Promise<T>): Promise<T | undefined> {
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof MediaError)) throw error;
    return undefined;
  }
}

async function findSegment(reader: Reader): Promise<Element> {
  const header = await reader.element(0);
  if (header?.id !== ID.ebml) throw malformed("the file does not start like a Matroska file");
  const docType = (await loadMaster(reader, header)).text(DOC_TYPE) ?? "matroska";
  if (docType !== "matroska" && docType !== "webm") throw malformed("the file is EBML, but neither Matroska nor WebM");
  let segment = await reader.element(header.end);
  if (segment?.id === ID.void) segment = await reader.element(segment.end);
  if (segment?.id !== ID.segment) throw malformed("the file has no Segment element after its header");
  return segment;
}

async function findHeaders(reader: Reader, bodyStart: number) {
  const found = new Map<number, Element>();
  let clustersStart = bodyStart;
  for (let count = 1; ; count++) {
    checkLimit("elements inside one element", count);
    const element = await reader.element(clustersStart);
    if (!element || element.id === ID.cluster) break;
    if (NAMES.has(element.id) && !found.has(element.id)) found.set(element.id, element);
    if (element.end > reader.size) break;
    clustersStart = element.end;
  }

  // The first SeekHead may name one more.
  let seekHead = found.get(ID.seekHead);
  for (let hops = 0; seekHead && hops < 2; hops++) {
    const current: Element = seekHead;
    found.delete(ID.seekHead);
    for (const [id, position] of (await unlessDamaged(() => readSeeks(reader, current))) ?? []) {
      const element = found.has(id) ? undefined : await reader.element(bodyStart + position);
      if (element?.id === id) found.set(id, element);
    }
    seekHead = found.get(ID.seekHead);
  }
  return { found, clustersStart };
}

async function readSeeks(reader: Reader, seekHead: Element): Promise<Map<number, number>> {
  const positions = new Map<number, number>();
  for (const seek of (await loadMaster(reader, seekHead)).masters(SEEK.seek)) {
    const id = seek.unsigned(SEEK.id) ?? 0;
    if (NAMES.has(id) && !positions.has(id)) positions.set(id, seek.unsigned(SEEK.position) ?? 0);
  }
  return positions;
}

async function loadMaster(reader: Reader, { id, bodyStart, end }: Element): Promise<Master> {
  const subject = `the ${NAMES.get(id) ?? "EBML"} element`;
  if (end > reader.size) throw new MediaError("truncated", `the file ends inside ${subject}`);
  checkLimit("bytes in one element", end - bodyStart);
  return new Master(await reader.read(bodyStart, end), subject);
}

/** Undefined if no cluster begins at `at`. Its timestamp comes first, but for a checksum. */
export async function clusterTimestamp(reader: Reader, at: number): Promise<number | undefined> {
  const cluster = await reader.element(at);
  let child = cluster?.id === ID.cluster ? await reader.element(cluster.bodyStart) : undefined;
  if (child?.id === ID.crc) child = await reader.element(child.end);
  if (child?.id !== ID.timestamp || child.end - child.bodyStart > 8) return undefined;
  return unsignedOf(await reader.read(child.bodyStart, child.end));
}
