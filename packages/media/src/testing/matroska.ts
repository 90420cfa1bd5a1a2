// Writes Matroska by hand, for the shapes that no installed muxer makes.

type Part = Buffer | string | number;

const idOf = (id: number) => Buffer.from(id.toString(16), "hex");

function bytesOf(part: Part): Buffer {
  if (typeof part !== "number") return Buffer.from(part);
  const bytes = Buffer.alloc(6);
  bytes.writeUIntBE(part, 0, 6);
  return bytes;
}

export function element(id: number, ...parts: Part[]): Buffer {
  const body = Buffer.concat(parts.map(bytesOf));
  const size = Buffer.alloc(4);
  size.writeUInt32BE(0x10000000 + body.length);
  return Buffer.concat([idOf(id), size, body]);
}

/** As a live recording has its segment and clusters. */
export const unsized = (id: number, ...parts: Buffer[]) => Buffer.concat([idOf(id), Buffer.of(0xff), ...parts]);

function float(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeDoubleBE(value);
  return bytes;
}

export const track = (id: number, type: number, codec: string, ...more: Buffer[]) =>
  element(0xae, element(0xd7, id), element(0x83, type), element(0x86, codec), ...more);

export const videoTrack = (id: number, ...more: Buffer[]) =>
  track(
    id,
    1,
    "V_MPEG4/ISO/AVC",
    element(0x63a2, Buffer.from("0142c01effe100046742c01e01000268ce", "hex")),
    element(0xe0, element(0xb0, 160), element(0xba, 90)),
    ...more,
  );

/** Named as old files name AAC, with no set-up. */
export const audioTrack = (id: number, ...more: Buffer[]) =>
  track(id, 2, "A_AAC/MPEG4/LC", element(0xe1, element(0xb5, float(44_100)), element(0x9f, 2)), ...more);

export const encoding = (...parts: Buffer[]) => element(0x6d80, element(0x6240, ...parts));
export const stripping = (header: Buffer) => encoding(element(0x5034, element(0x4254, 3), element(0x4255, header)));

export type Lacing = "xiph" | "fixed" | "ebml";

export function blockBody(trackId: number, ms: number, frames: Buffer[], flags = 0x80, lacing?: Lacing): Buffer {
  const sizes = frames.slice(0, -1).map(({ length }) => length);
  const twoBytes = (value: number) => [0x40 | (value >> 8), value & 0xff];
  const table = {
    xiph: sizes.flatMap((size) => [...Array(Math.floor(size / 255)).fill(255), size % 255]),
    fixed: [],
    ebml: sizes.flatMap((size, i) => twoBytes(i === 0 ? size : size - sizes[i - 1] + 0x1fff)),
  };
  const laceFlags = lacing ? { xiph: 2, fixed: 4, ebml: 6 }[lacing] : 0;
  const lace = lacing ? [sizes.length, ...table[lacing]] : [];
  return Buffer.concat([Buffer.of(0x80 | trackId, ms >> 8, ms, flags | laceFlags, ...lace), ...frames]);
}

export const block = (...parts: Parameters<typeof blockBody>) => element(0xa3, blockBody(...parts));
export const group = (trackId: number, ms: number, frame: Buffer, ...more: Buffer[]) =>
  element(0xa0, element(0xa1, blockBody(trackId, ms, [frame], 0)), ...more);
export const cluster = (ms: number, ...blocks: Buffer[]) => element(0x1f43b675, element(0xe7, ms), ...blocks);

export const matroska = (tracks: Buffer[], ...rest: Buffer[]) =>
  Buffer.concat([
    element(0x1a45dfa3, element(0x4282, "matroska")),
    unsized(0x18538067, element(0x1654ae6b, ...tracks), ...rest),
  ]);
