import { type Box, boxHeader, MAX_HEADER_BYTES } from "./box.ts";
import { checkLimit } from "./limits.ts";
import { MediaError } from "./media-error.ts";
import type { ByteRange, ByteSource } from "./media-index.ts";

export interface Moof extends Box {
  /** Where the box starts in the file. */
  offset: number;
}

interface Layout {
  moov: Box;
  moofs: Moof[];
  headerRanges: ByteRange[];
}

/** Old QuickTime files have no `ftyp`. */
const OPENING_TYPES = new Set(["ftyp", "moov", "mdat", "free", "skip", "wide", "pnot"]);
const MIN_AHEAD_BYTES = 512;
const MAX_AHEAD_BYTES = 64 * 1024;

/** Hops from one top-level header to the next, and loads `moov` and every `moof`. */
export async function scanFile(source: ByteSource): Promise<Layout> {
  const window = new ReadWindow(source);
  const moofs: Moof[] = [];
  const headerRanges: ByteRange[] = [];
  let moov: Box | undefined;
  let loadedBytes = 0;

  const opening = boxHeader(await window.read(0, MAX_HEADER_BYTES));
  if (!opening || !OPENING_TYPES.has(opening.type)) {
    throw new MediaError("not-mp4", "the file does not start like an MP4 or QuickTime file");
  }

  for (let start = 0, boxes = 1; start < source.size; boxes++) {
    checkLimit("top-level boxes", boxes);
    const header = boxHeader(await window.read(start, MAX_HEADER_BYTES));
    if (!header) break;
    const { type, headerBytes } = header;
    const sizeBytes = header.sizeBytes || source.size - start;
    if (sizeBytes < headerBytes) {
      // Some phones append data of their own, which is not a box.
      if (moov) break;
      throw new MediaError("malformed", `the box at byte ${start} is smaller than its own header`);
    }
    const end = start + sizeBytes;

    if (type === "ftyp" && start === 0) headerRanges.push({ start, end });
    if (type === "moof" || (type === "moov" && !moov)) {
      if (end > source.size) throw new MediaError("truncated", `the file ends inside its ${type} box`);
      loadedBytes += sizeBytes;
      checkLimit("bytes of moov and moof", loadedBytes);
      const body = await window.read(start + headerBytes, sizeBytes - headerBytes);
      if (type === "moov") {
        moov = { type, body };
        headerRanges.push({ start, end });
      } else {
        // A copy, so that the bytes read around it are not kept.
        moofs.push({ type, body: Buffer.from(body), offset: start });
        // Fragments are alike, so one read can fetch the next moof and the header that follows it.
        window.aheadBytes = Math.min(MIN_AHEAD_BYTES + Math.ceil(sizeBytes * 1.25), MAX_AHEAD_BYTES);
      }
    }
    start = end;
  }

  if (!moov) throw new MediaError("truncated", "the file has no moov box: it is cut short or still being written");
  return { moov, moofs, headerRanges };
}

/** Reads a little more than is asked for, because each read may be a round trip. */
export class ReadWindow {
  aheadBytes = MIN_AHEAD_BYTES;
  readonly #source: ByteSource;
  #start = 0;
  #bytes: Buffer = Buffer.alloc(0);

  constructor(source: ByteSource) {
    this.#source = source;
  }

  /** Offsets must not go back. The result is short only at the end of the file. */
  async read(offset: number, length: number): Promise<Buffer> {
    const end = Math.min(offset + length, this.#source.size);
    if (end > this.#start + this.#bytes.length) {
      this.#start = offset;
      this.#bytes = await this.#source.read(offset, Math.min(length + this.aheadBytes, this.#source.size - offset));
      if (offset + this.#bytes.length < end) throw new MediaError("truncated", "the file shrank while it was read");
    }
    return this.#bytes.subarray(offset - this.#start, end - this.#start);
  }
}
