import { type Box, boxHeader, fullBox, leadingBoxes, ofType } from "./box.ts";
import { Fields } from "./fields.ts";
import { MediaError } from "./media-error.ts";

export interface SampleEntry {
  /** The four-character code, such as "avc1". */
  format: string;
  /** The boxes that set the codec up, such as `avcC` or `esds`. */
  boxes: Box[];
  sound?: Sound;
}

/** What the container says. For compressed audio the codec's own set-up knows better. */
export interface Sound {
  channels: number;
  sampleRate: number;
  /** Of all channels together; only meaningful at a constant rate. */
  bytesPerFrame: number;
  /** Of a version 2 description, in which they say how `lpcm` is stored. */
  formatFlags?: number;
}

const VISUAL_FIELD_BYTES = 78;
const ONE_BYTE_FORMATS = new Set(["ulaw", "alaw"]);

export function entryFormat(entry: Buffer): string {
  return entry.toString("latin1", 4, 8);
}

export function parseSampleEntry(kind: "video" | "audio", entry: Buffer): SampleEntry {
  const format = entryFormat(entry);
  const fields = new Fields(entry, "a sample entry").skip(8);
  if (kind === "video") return { format, boxes: leadingBoxes(fields.skip(VISUAL_FIELD_BYTES).bytes()) };

  const sound = readSound(format, fields, entry);
  // QuickTime wraps the set-up in a `wave` box.
  const boxes = leadingBoxes(fields.bytes()).flatMap((box) => (box.type === "wave" ? leadingBoxes(box.body) : box));
  return { format, boxes, sound };
}

function readSound(format: string, fields: Fields, entry: Buffer): Sound {
  const version = fields.skip(8).u16();
  const channels = fields.skip(6).u16();
  const bits = fields.u16();
  const sampleRate = fields.skip(4).u32() >>> 16;

  if (version === 2) {
    const sound = { sampleRate: fields.skip(4).f64(), channels: fields.u32() };
    const formatFlags = fields.skip(8).u32();
    const packetBytes = fields.u32();
    return { ...sound, formatFlags, bytesPerFrame: packetBytes / (fields.u32() || 1) };
  }
  // QuickTime's version 1 adds four numbers here; ISO's version 1 goes straight on to its boxes.
  const boxFollows = /^[ -~]{4}$/.test(boxHeader(entry, entry.length - fields.remaining)?.type ?? "");
  if (version === 1 && !boxFollows && fields.remaining > 0) {
    const framesPerPacket = fields.u32() || 1;
    const packetBytes = fields.skip(4).u32();
    fields.skip(4);
    return { channels, sampleRate, bytesPerFrame: packetBytes / framesPerPacket };
  }
  return { channels, sampleRate, bytesPerFrame: channels * (ONE_BYTE_FORMATS.has(format) ? 1 : bits / 8) };
}

/** The body of a box that the codec cannot do without. */
export function setUpBox(entry: SampleEntry, type: string): Buffer {
  const [box] = ofType(entry.boxes, type);
  if (!box) throw new MediaError("malformed", `it has no ${type} box`);
  return box.body;
}

const DESCRIPTOR = { stream: 3, decoder: 4, decoderSpecific: 5 };

/** The codec that an `esds` box names, and its set-up, which may be empty (ISO/IEC 14496-1, section 7.2.6). */
export function decoderConfig(entry: SampleEntry): { objectType: number; config: Buffer } | undefined {
  const [esds] = ofType(entry.boxes, "esds");
  const stream = esds && findDescriptor(fullBox(esds).fields, DESCRIPTOR.stream);
  if (!stream) return undefined;
  const flags = stream.skip(2).u8();
  if (flags & 0x80) stream.skip(2); // The stream that this one depends on.
  if (flags & 0x40) stream.skip(stream.u8()); // A URL.
  if (flags & 0x20) stream.skip(2); // The stream that carries the clock.

  const decoder = findDescriptor(stream, DESCRIPTOR.decoder);
  if (!decoder) return undefined;
  const objectType = decoder.u8();
  const specific = findDescriptor(decoder.skip(12), DESCRIPTOR.decoderSpecific);
  return { objectType, config: specific?.bytes() ?? Buffer.alloc(0) };
}

function findDescriptor(fields: Fields, wanted: number): Fields | undefined {
  while (fields.remaining >= 2) {
    const tag = fields.u8();
    let length = 0;
    for (let digits = 0, byte = 0x80; byte & 0x80 && digits < 4; digits++) {
      byte = fields.u8();
      length = length * 128 + (byte & 0x7f);
    }
    const body = fields.bytes(Math.min(length, fields.remaining));
    if (tag === wanted) return new Fields(body, "the esds box");
  }
  return undefined;
}
