import { type Box, boxHeader, children, demand, find, fullBox, ofType } from "./box.ts";
import { LIMITS } from "./limits.ts";
import { MediaError } from "./media-error.ts";
import type { ByteRange, ByteSource } from "./media-index.ts";
import { SampleBudget, SampleList } from "./sample-list.ts";
import { readSampleTable } from "./sample-table.ts";
import { isChapterTrack, readClock } from "./track-header.ts";

export interface Chapter {
  startSeconds: number;
  /** Without one, it lasts until the next. */
  endSeconds?: number;
  title: string;
}

/** What a file says about itself. */
export interface Outline {
  durationSeconds: number;
  tags: Record<string, string>;
  /** In order of time. */
  chapters: Chapter[];
}

const NERO_TICKS = 10_000_000;
const MAX_TITLE_BYTES = 1024;

/** QuickTime's chapter track, or else Nero's list. `headerRanges` are those of the file's index. */
export async function mp4Chapters(source: ByteSource, headerRanges: readonly ByteRange[]): Promise<Chapter[]> {
  const { start, end } = headerRanges[headerRanges.length - 1];
  const bytes = await source.read(start, end - start);
  if (boxHeader(bytes)?.type !== "moov") return [];
  return chaptersIn(source, { type: "moov", body: bytes.subarray(bytes.readUInt32BE() === 1 ? 16 : 8) });
}

export async function chaptersIn(source: ByteSource, moov: Box): Promise<Chapter[]> {
  const chapters = await trackChapters(source, moov).catch(passOverDamage);
  const found = chapters.length > 0 ? chapters : await neroChapters(moov).catch(passOverDamage);
  return found.filter(({ title }) => title).sort((a, b) => a.startSeconds - b.startSeconds);
}

function passOverDamage(error: unknown): Chapter[] {
  if (!(error instanceof MediaError)) throw error;
  return [];
}

async function trackChapters(source: ByteSource, moov: Box): Promise<Chapter[]> {
  const traks = ofType(children(moov), "trak");
  const isText = (trak: Box) => /^(text|sbtl)$/.test(find(trak, "mdia/hdlr")?.body.toString("latin1", 8, 12) ?? "");
  const trak = traks.find((one) => isText(one) && isChapterTrack(one, traks));
  if (!trak) return [];
  const { timescale } = readClock(demand(trak, "mdia/mdhd"));
  const list = new SampleList(new SampleBudget(source.size));
  readSampleTable(demand(trak, "mdia/minf/stbl"), undefined, list);
  const { count, offsets, sizes, decodeTimes } = list.finish();
  const chapters: Chapter[] = [];
  for (let i = 0; i < Math.min(count, LIMITS.chapters); i++) {
    if (sizes[i] <= 2) continue;
    const sample = await source.read(offsets[i], Math.min(sizes[i], MAX_TITLE_BYTES));
    const text = sample.subarray(2, 2 + sample.readUInt16BE());
    const encoding = text[0] === 0xfe ? "utf-16be" : text[0] === 0xff ? "utf-16le" : "utf-8";
    chapters.push({ startSeconds: decodeTimes[i] / timescale, title: new TextDecoder(encoding).decode(text) });
  }
  return chapters;
}

async function neroChapters(moov: Box): Promise<Chapter[]> {
  const chpl = find(moov, "udta/chpl");
  if (!chpl) return [];
  const { version, fields } = fullBox(chpl);
  return Array.from({ length: fields.skip(version > 0 ? 4 : 0).u8() }, () => ({
    startSeconds: fields.u64() / NERO_TICKS,
    title: fields.bytes(fields.u8()).toString(),
  }));
}
