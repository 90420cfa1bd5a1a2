import { buildIndex } from "../mp4/build-index.ts";
import type { ByteSource } from "../mp4/media-index.ts";

// Writes MP4 boxes by hand, for the shapes that no installed muxer makes.

type Part = Buffer | string | number;

/** Numbers become 32-bit words, and strings Latin-1. */
export function bytes(...parts: Part[]): Buffer {
  return Buffer.concat(
    parts.map((part) => {
      if (typeof part === "number") return u64(BigInt(part)).subarray(4);
      return typeof part === "string" ? Buffer.from(part, "latin1") : part;
    }),
  );
}

export function u64(value: bigint | number): Buffer {
  const result = Buffer.alloc(8);
  result.writeBigUInt64BE(BigInt.asUintN(64, BigInt(value)));
  return result;
}

export const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");

export function box(type: string, ...parts: Part[]): Buffer {
  const body = bytes(...parts);
  return bytes(8 + body.length, type, body);
}

export const rows = (type: string, ...table: Part[][]) => box(type, 0, table.length, ...table.flat());

export const FTYP = box("ftyp", "isom", 0);
export const SPS = hex("6742c01e");
export const PPS = hex("68ce");

export function avcEntry({ lengthBytes = 4, sps = SPS } = {}): Buffer {
  const avcC = box(
    "avcC",
    hex("0142c01e"),
    Buffer.of(0xfb + lengthBytes, 0xe1, 0, sps.length),
    sps,
    hex("010002"),
    PPS,
  );
  return box("avc1", Buffer.alloc(78), avcC);
}

function esds(objectAndStreamType: string, config: Buffer): Buffer {
  const descriptor = (tag: number, body: Buffer) => bytes(Buffer.of(tag, body.length), body);
  const decoder = descriptor(4, bytes(hex(objectAndStreamType), Buffer.alloc(11), descriptor(5, config)));
  return box("esds", 0, descriptor(3, bytes(hex("000100"), decoder)));
}

export function aacEntry(config: Buffer, sampleRate = 48_000): Buffer {
  return box("mp4a", Buffer.alloc(16), hex("0002 0010"), 0, sampleRate * 2 ** 16, esds("4015", config));
}

export const mpeg4VisualEntry = () => box("mp4v", Buffer.alloc(78), esds("2011", hex("000001b001")));

const TABLES = {
  stsd: rows("stsd", [avcEntry()]),
  stts: rows("stts", [4, 100]),
  sizes: box("stsz", 0, 10, 4),
  stsc: rows("stsc", [1, 4, 1]),
  offsets: rows("stco", [24]),
  others: bytes(),
};

export type TrackParts = Partial<typeof TABLES> & { id?: number; handler?: string; beside?: Buffer };

/** Unless told otherwise, four video samples of 10 bytes and 100 ms each, from byte 24 on. */
export function trak({ id = 1, handler = "vide", beside = bytes(), ...tables }: TrackParts = {}): Buffer {
  const stbl = box("stbl", ...Object.values({ ...TABLES, ...tables }));
  const mdia = box("mdia", box("mdhd", 0, 0, 0, 1000, 0, 0), box("hdlr", 0, 0, handler), box("minf", stbl));
  return box("trak", box("tkhd", 1, 0, 0, id, Buffer.alloc(68)), beside, mdia);
}

export const moov = (...parts: Buffer[]) => box("moov", box("mvhd", 0, 0, 0, 1000), ...parts);
export const movie = (...parts: Buffer[]) => bytes(FTYP, box("mdat", Buffer.alloc(1000)), moov(...parts));

export function sourceOf(file: Buffer): ByteSource {
  return { size: file.length, read: async (offset, length) => file.subarray(offset, offset + length) };
}

export const indexOf = (file: Buffer) => buildIndex(sourceOf(file));
export const trackOf = async (parts: TrackParts) => (await indexOf(movie(trak(parts)))).tracks[0];
