import { box, word } from "../hls/write-box.ts";
import { checkLimit } from "../mp4/limits.ts";
import { STRIPPED_HEADER_BOX } from "../mp4/stripped-header.ts";
import { malformed } from "./ebml.ts";
import type { TrackEntry } from "./track-entry.ts";

// What the sample entries of pictures and of sound share.

/** A track's CodecPrivate, for a codec that cannot do without one. */
export function setUpOf({ codecPrivate }: TrackEntry, leastBytes: number): Buffer {
  if (codecPrivate.length < leastBytes) throw malformed("its set-up is missing or cut short");
  return codecPrivate;
}

export function sampleEntry(track: TrackEntry, format: string, ...fields: (Buffer | number)[]): Buffer {
  const stripped = track.strippedHeader.length > 0 ? [box(STRIPPED_HEADER_BOX, track.strippedHeader)] : [];
  const entry = box(format, 0, 1, ...fields, ...stripped);
  checkLimit("bytes of codec set-up in a track", entry.length);
  return entry;
}

/** ISO/IEC 14496-1, section 7.2.6. */
export function esds({ kind }: TrackEntry, objectType: number, config: Buffer = Buffer.alloc(0)): Buffer {
  const specific = config.length > 0 ? [descriptor(5, config)] : [];
  const decoder = descriptor(4, Buffer.of(objectType, kind === "video" ? 0x11 : 0x15), Buffer.alloc(11), ...specific);
  return box("esds", 0, descriptor(3, Buffer.alloc(3), decoder, descriptor(6, Buffer.of(2))));
}

function descriptor(tag: number, ...parts: Buffer[]): Buffer {
  const body = Buffer.concat(parts);
  const length = [21, 14, 7, 0].map((shift) => ((body.length >> shift) & 0x7f) | (shift > 0 ? 0x80 : 0));
  return Buffer.concat([Buffer.of(tag, ...length), body]);
}

export function halfWords(...values: number[]): Buffer {
  return Buffer.concat(values.map((value) => word(value % 2 ** 16).subarray(2)));
}
