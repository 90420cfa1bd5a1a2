import { type Box, children, demand, find, fullBox, ofType } from "./box.ts";
import { checkLimit } from "./limits.ts";
import { MediaError } from "./media-error.ts";
import type { Track } from "./media-index.ts";
import { entryFormat } from "./sample-entry.ts";

export type TrackHeader = Omit<Track, "shift" | "endSeconds" | "entryRuns" | "samples">;

const KINDS = new Map<string, Track["kind"]>([
  ["vide", "video"],
  ["soun", "audio"],
]);
const ENCRYPTED_FORMATS = new Set(["encv", "enca", "drmi", "drms", "aavd"]);
/** QuickTime numbers its languages instead of spelling them. These are the first 34. */
const QUICKTIME_LANGUAGES = `eng fra deu ita nld swe spa dan por nor heb jpn ara fin ell isl mlt
  tur hrv zho urd hin tha kor lit pol hun est lav smi fao fas rus zho`.split(/\s+/);

/** The video and audio tracks of a movie, without those that only illustrate its chapters. */
export function readTrackHeaders(moov: Box): { trak: Box; header: TrackHeader }[] {
  const traks = ofType(children(moov), "trak");
  checkLimit("tracks", traks.length);

  return traks.flatMap((trak) => {
    const kind = KINDS.get(demand(trak, "mdia/hdlr").body.toString("latin1", 8, 12));
    if (!kind) return [];
    const placement = readPlacement(demand(trak, "tkhd"));
    if (kind === "video" && isChapterTrack(trak, traks)) return [];
    const sampleEntries = readSampleEntries(demand(trak, "mdia/minf/stbl/stsd"));
    if (sampleEntries.some((entry) => ENCRYPTED_FORMATS.has(entryFormat(entry)))) {
      throw new MediaError("encrypted", `${kind} track ${placement.id} is encrypted`);
    }
    return { trak, header: { kind, ...placement, ...readClock(demand(trak, "mdia/mdhd")), sampleEntries } };
  });
}

export function readMovieTimescale(moov: Box): number {
  return afterDates(demand(moov, "mvhd")).fields.u32();
}

export function isChapterTrack(trak: Box, traks: readonly Box[]): boolean {
  const { id } = readPlacement(demand(trak, "tkhd"));
  return traks.flatMap((other) => find(other, "tref/chap") ?? []).some((chap) => listsTrack(chap, id));
}

function listsTrack({ body }: Box, id: number): boolean {
  for (let at = 0; at + 4 <= body.length; at += 4) if (body.readUInt32BE(at) === id) return true;
  return false;
}

/** `mvhd`, `tkhd` and `mdhd` all start with two dates, and version 1 widens every time to 64 bits. */
function afterDates(box: Box) {
  const { version, flags, fields } = fullBox(box);
  const timeBytes = version === 1 ? 8 : 4;
  return { flags, timeBytes, fields: fields.skip(2 * timeBytes) };
}

export function readPlacement(tkhd: Box) {
  const { flags, timeBytes, fields } = afterDates(tkhd);
  return {
    id: fields.u32(),
    enabled: (flags & 1) === 1,
    matrix: Buffer.from(fields.skip(timeBytes + 20).bytes(36)),
    width: fields.u32() / 2 ** 16,
    height: fields.u32() / 2 ** 16,
  };
}

export function readClock(mdhd: Box) {
  const { timeBytes, fields } = afterDates(mdhd);
  const timescale = fields.u32();
  if (timescale === 0) throw new MediaError("malformed", "a track's timescale is 0");
  const packed = fields.skip(timeBytes).u16();
  const letters = String.fromCharCode(...[10, 5, 0].map((bit) => 0x60 + ((packed >> bit) & 0x1f)));
  return { timescale, language: /^[a-z]{3}$/.test(letters) ? letters : (QUICKTIME_LANGUAGES[packed] ?? "und") };
}

export function readSampleEntries(stsd: Box): Buffer[] {
  checkLimit("bytes of codec set-up in a track", stsd.body.length);
  const entries = children({ type: stsd.type, body: fullBox(stsd).fields.skip(4).bytes() });
  // Copies, so that an index does not keep all of moov in memory.
  return entries.map(({ type, body }) => {
    const entry = Buffer.alloc(8 + body.length);
    entry.writeUInt32BE(entry.length);
    entry.write(type, 4, "latin1");
    body.copy(entry, 8);
    return entry;
  });
}
