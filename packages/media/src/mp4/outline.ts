import { type Box, boxHeader, demand, find, fullBox, MAX_HEADER_BYTES } from "./box.ts";
import { chaptersIn, type Outline } from "./chapters.ts";
import { checkLimit } from "./limits.ts";
import { MediaError } from "./media-error.ts";
import type { ByteRange, ByteSource } from "./media-index.ts";
import { ReadWindow } from "./scan.ts";
import { readTags } from "./tags.ts";

const AHEAD_BYTES = 2048;
/** A chapter track is no larger than this. */
const SMALL_TRACK_BYTES = 8 * 1024;
/** Tags may hold cover art. */
const MAX_BOX_BYTES = 4 * 1024 * 1024;

type Placed = ByteRange & { type: string };

/** From a few kilobytes of an MP4 file: it steps over the sample tables, and over any fragments. */
export async function mp4Outline(source: ByteSource): Promise<Outline> {
  const window = new ReadWindow(source);
  window.aheadBytes = AHEAD_BYTES;
  for await (const box of boxesIn(window, { start: 0, end: source.size })) {
    if (box.type !== "moov") continue;
    const moov = { type: "moov", body: await withoutTables(window, box) };
    return { durationSeconds: durationOf(moov), tags: readTags(moov), chapters: await chaptersIn(source, moov) };
  }
  throw new MediaError("truncated", "the file has no moov box");
}

/** Where the body of each box lies. */
async function* boxesIn(window: ReadWindow, { start, end }: ByteRange): AsyncGenerator<Placed> {
  for (let at = start, boxes = 1; at < end; boxes++) {
    checkLimit("boxes inside one box", boxes);
    const header = boxHeader(await window.read(at, MAX_HEADER_BYTES));
    const sizeBytes = header?.sizeBytes || end - at;
    if (!header || sizeBytes < header.headerBytes || at + sizeBytes > end) return;
    yield { type: header.type, start: at + header.headerBytes, end: at + sizeBytes };
    at += sizeBytes;
  }
}

async function withoutTables(window: ReadWindow, parent: Placed): Promise<Buffer> {
  const kept: Buffer[] = [];
  let room = MAX_BOX_BYTES;
  for await (const box of boxesIn(window, parent)) {
    const bytes = box.end - box.start;
    const isLongTrack = parent.type === "moov" && box.type === "trak" && bytes > SMALL_TRACK_BYTES;
    if (!isLongTrack && (bytes > room || !/^(mvhd|mvex|udta|meta|trak|tkhd|tref)$/.test(box.type))) continue;
    const body = isLongTrack ? await withoutTables(window, box) : await window.read(box.start, bytes);
    const header = Buffer.from(`size${box.type}`, "latin1");
    header.writeUInt32BE(header.length + body.length);
    kept.push(header, body);
    room -= body.length;
    if (room < 0) break;
  }
  return Buffer.concat(kept);
}

/** 0 for a fragmented file that does not say. */
function durationOf(moov: Box): number {
  const { version, fields } = fullBox(demand(moov, "mvhd"));
  const timescale = fields.skip(version === 1 ? 16 : 8).u32();
  const mehd = find(moov, "mvex/mehd");
  if (timescale === 0 || (!mehd && find(moov, "mvex"))) return 0;
  const stated = mehd ? fullBox(mehd) : { version, fields };
  return (stated.version === 1 ? stated.fields.u64() : stated.fields.u32()) / timescale;
}
