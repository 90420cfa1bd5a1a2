import { checkLimit } from "../mp4/limits.ts";
import { type Master, malformed } from "./ebml.ts";

const TRACK = {
  entry: 0xae,
  number: 0xd7,
  type: 0x83,
  enabled: 0xb9,
  default: 0x88,
  forced: 0x55aa,
  hearingImpaired: 0x55ab,
  defaultDuration: 0x23e383,
  name: 0x536e,
  language: 0x22b59c,
  languageTag: 0x22b59d,
  codec: 0x86,
  codecPrivate: 0x63a2,
  codecDelay: 0x56aa,
  video: 0xe0,
  audio: 0xe1,
  encodings: 0x6d80,
};
const ENCODING = { encoding: 0x6240, scope: 0x5032, type: 0x5033, compression: 0x5034, method: 0x4254, header: 0x4255 };
const METHOD = { zlib: 0, headerStripping: 3 };
const FRAMES_ONLY = 1;
const KINDS: Partial<Record<number, TrackEntry["kind"]>> = { 1: "video", 2: "audio", 17: "text", 33: "text" };

export interface TrackEntry {
  id: number;
  kind: "video" | "audio" | "text";
  /** Such as "V_MPEG4/ISO/AVC". */
  codec: string;
  codecPrivate: Buffer;
  name: string | undefined;
  /** ISO 639-2, or "und". */
  language: string;
  /** BCP 47, which newer muxers add. */
  languageTag: string | undefined;
  isEnabled: boolean;
  isDefault: boolean;
  isForced: boolean;
  isForHearingImpaired: boolean;
  /** Of each frame; 0 if the file does not say. */
  frameSeconds: number;
  /** What the decoder puts out before the track's true start. */
  delaySeconds: number;
  /** How frames are stored. */
  encoding: "plain" | "zlib" | "encrypted" | "unknown";
  /** What the muxer took off the front of every frame. */
  strippedHeader: Buffer;
  /** The Video or Audio element. */
  settings: Master;
}

export function readTrackEntries(tracks: Master): TrackEntry[] {
  const entries: TrackEntry[] = [];
  for (const entry of tracks.masters(TRACK.entry)) {
    const kind = KINDS[entry.unsigned(TRACK.type) ?? 0];
    if (!kind) continue;
    const id = entry.unsigned(TRACK.number) ?? 0;
    if (id === 0 || id >= 2 ** 31 || entries.some((other) => other.id === id))
      throw malformed("a track has no number of its own");
    checkLimit("tracks", entries.push(readEntry(entry, id, kind)));
  }
  return entries;
}

function readEntry(entry: Master, id: number, kind: TrackEntry["kind"]): TrackEntry {
  const languageTag = entry.text(TRACK.languageTag)?.match(/^[a-z]{2,3}(-[a-z\d]{1,8}){0,6}$/i)?.[0];
  // A language that is not stated is English.
  const language = entry.text(TRACK.language) ?? (/^en\b/.test(languageTag ?? "en") ? "eng" : "und");
  return {
    id,
    kind,
    codec: (entry.text(TRACK.codec) ?? "none").replace(/[^ -~]/g, "?").slice(0, 40),
    codecPrivate: entry.bytes(TRACK.codecPrivate) ?? Buffer.alloc(0),
    name: entry.text(TRACK.name),
    language: /^[a-z]{3}\b/.exec(language)?.[0] ?? "und",
    languageTag,
    isEnabled: entry.unsigned(TRACK.enabled) !== 0,
    isDefault: entry.unsigned(TRACK.default) !== 0,
    isForced: entry.unsigned(TRACK.forced) === 1,
    isForHearingImpaired: entry.unsigned(TRACK.hearingImpaired) === 1,
    frameSeconds: (entry.unsigned(TRACK.defaultDuration) ?? 0) / 1e9,
    delaySeconds: (entry.unsigned(TRACK.codecDelay) ?? 0) / 1e9,
    ...readEncoding([...entry.master(TRACK.encodings).masters(ENCODING.encoding)]),
    settings: entry.master(kind === "video" ? TRACK.video : TRACK.audio),
  };
}

function readEncoding(steps: Master[]): Pick<TrackEntry, "encoding" | "strippedHeader"> {
  const unstripped = (encoding: TrackEntry["encoding"]) => ({ encoding, strippedHeader: Buffer.alloc(0) });
  if (steps.length === 0) return unstripped("plain");
  if (steps.some((step) => step.unsigned(ENCODING.type) === 1)) return unstripped("encrypted");
  if (steps.length > 1 || (steps[0].unsigned(ENCODING.scope) ?? FRAMES_ONLY) !== FRAMES_ONLY)
    return unstripped("unknown");
  const compression = steps[0].master(ENCODING.compression);
  const method = compression.unsigned(ENCODING.method) ?? METHOD.zlib;
  if (method !== METHOD.headerStripping) return unstripped(method === METHOD.zlib ? "zlib" : "unknown");
  const strippedHeader = compression.bytes(ENCODING.header) ?? Buffer.alloc(0);
  checkLimit("bytes stripped from each frame", strippedHeader.length);
  return { encoding: "plain", strippedHeader };
}
