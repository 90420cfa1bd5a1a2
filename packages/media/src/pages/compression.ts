import { deflateSync, inflateSync } from "node:zlib";
import { MediaError } from "../mp4/media-error.ts";
import { VarintReader, type VarintWriter } from "../mp4/varint.ts";

// Each page is one zlib stream, whose checksum guards it. It is too small to be worth a trip to the thread pool.

export function compress(out: VarintWriter): Buffer {
  return deflateSync(out.written);
}

export function expand(bytes: Buffer, maxOutputLength: number, subject: string): VarintReader {
  try {
    return new VarintReader(inflateSync(bytes, { maxOutputLength }), subject);
  } catch (cause) {
    throw new MediaError("malformed", `${subject} is damaged`, { cause });
  }
}
