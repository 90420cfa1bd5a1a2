import { timingSafeEqual } from "node:crypto";
import { TAG_BYTES, tagOf } from "./packets.ts";

/**
 * What a feed's receiver has had. It is an RTCP receiver report with no report block, whose profile extension is:
 *
 *     serial (48 bits) | highest serial (48) | queue (16) | is busy (16) | a bit for each packet, from the highest down | tag
 */
export interface Receipt {
  ssrc: number;
  /** Rises with each receipt. */
  serial: number;
  highestSerial: number;
  /** The least that any packet since the last receipt took longer than at best. */
  queueMs: number;
  /** The receiver has been kept from its socket, so delay and loss may be its own. */
  isBusy: boolean;
  has(serial: number): boolean;
}

/** Several receipts' worth, so that a lost one costs nothing. */
export const RECEIPT_PACKETS = 256;
export const RECEIPT_MS = 30;
const BITS_AT = 24;
const BODY_BYTES = BITS_AT + RECEIPT_PACKETS / 8;
const HEAD = Buffer.of(0x80, 201, 0, (BODY_BYTES + TAG_BYTES) / 4 - 1);

export function sealReceipt(key: Buffer, { ssrc, serial, highestSerial, queueMs, isBusy, has }: Receipt): Buffer {
  const body = Buffer.concat([HEAD], BODY_BYTES);
  body.writeUInt32BE(ssrc, 4);
  body.writeUIntBE(serial, 8, 6);
  body.writeUIntBE(highestSerial, 14, 6);
  body.writeUInt16BE(Math.min(0xffff, Math.round(queueMs)), 20);
  body.writeUInt16BE(Number(isBusy), 22);
  for (let back = 0; back < Math.min(RECEIPT_PACKETS, highestSerial); back++)
    if (has(highestSerial - back)) body[BITS_AT + (back >> 3)] |= 0x80 >> (back & 7);
  return Buffer.concat([body, tagOf(key, body)]);
}

/** Undefined for anything that was not sealed with this key. */
export function openReceipt(key: Buffer, packet: Buffer): Receipt | undefined {
  const body = packet.subarray(0, BODY_BYTES);
  if (packet.length !== BODY_BYTES + TAG_BYTES || !timingSafeEqual(tagOf(key, body), packet.subarray(BODY_BYTES)))
    return undefined;
  const highestSerial = body.readUIntBE(14, 6);
  return {
    ssrc: body.readUInt32BE(4),
    serial: body.readUIntBE(8, 6),
    highestSerial,
    queueMs: body.readUInt16BE(20),
    isBusy: body.readUInt16BE(22) > 0,
    has(serial) {
      const back = highestSerial - serial;
      return back >= 0 && back < RECEIPT_PACKETS && (body[BITS_AT + (back >> 3)] & (0x80 >> (back & 7))) > 0;
    },
  };
}
