import { createCipheriv, createDecipheriv, createHmac, timingSafeEqual } from "node:crypto";
import { writeRtpHeader } from "@covey/rtsp";

/**
 * Bytes of a title over UDP. Numbers are big-endian.
 *
 *     RTP header | serial (48 bits) | flow (32) | position (48) | bytes, sealed with AES-128-GCM | tag
 *
 * The serial is the sequence number without its wrap. The tag covers the headers too, so a packet that opens is ours,
 * whole, and in the right place, and its bytes may go to a viewer at once.
 */
export interface DataPacket {
  ssrc: number;
  serial: number;
  /** On the sender's clock. It wraps. */
  sentMs: number;
  flow: number;
  position: number;
  bytes: Buffer;
}

/** The running totals of a receiver of FeedService. */
export interface Report {
  ssrc: number;
  /** Rises with each report. */
  serial: number;
  highestSerial: number;
  packets: number;
  bytes: number;
  /** When the latest packet came, on the receiver's clock. */
  arrivedMs: number;
  queueMs: number;
}

export const KEY_BYTES = 16;
/** Of broadcasts and of FeedService. With its headers, such a packet fits 1,400 bytes. */
export const PAYLOAD_BYTES = 1328;
/** With its headers and IPv6's, a packet of the feed fits 1,280 bytes, which every tunnel carries whole. */
export const FEED_PAYLOAD_BYTES = 1188;
/** Set in the flow of a packet whose bytes have been sent before. */
export const REPAIR_FLAG = 2 ** 31;
const HEADER_BYTES = 28;
export const TAG_BYTES = 16;
export const PACKET_OVERHEAD_BYTES = HEADER_BYTES + TAG_BYTES;
const PAYLOAD_TYPE = 127;
export const TICKS_A_MS = 90;

export function sealPacket(key: Buffer, { ssrc, serial, sentMs, flow, position, bytes }: DataPacket): Buffer {
  const header = Buffer.allocUnsafe(HEADER_BYTES);
  writeRtpHeader(header, 0, {
    payloadType: PAYLOAD_TYPE,
    marker: false,
    sequence: serial,
    timestamp: sentMs * TICKS_A_MS,
    ssrc,
  });
  header.writeUIntBE(serial, 12, 6);
  header.writeUInt32BE(flow, 18);
  header.writeUIntBE(position, 22, 6);
  const cipher = createCipheriv("aes-128-gcm", key, nonceOf(header)).setAAD(header);
  return Buffer.concat([header, cipher.update(bytes), cipher.final(), cipher.getAuthTag()]);
}

/** Undefined for anything that was not sealed with this key. */
export function openPacket(key: Buffer, packet: Buffer): DataPacket | undefined {
  if (packet.length < HEADER_BYTES + TAG_BYTES) return undefined;
  const header = packet.subarray(0, HEADER_BYTES);
  const decipher = createDecipheriv("aes-128-gcm", key, nonceOf(header))
    .setAAD(header)
    .setAuthTag(packet.subarray(-TAG_BYTES));
  const bytes = decipher.update(packet.subarray(HEADER_BYTES, -TAG_BYTES));
  try {
    decipher.final();
  } catch {
    return undefined;
  }
  const [sentMs, ssrc] = [header.readUInt32BE(4) / TICKS_A_MS, header.readUInt32BE(8)];
  return {
    ssrc,
    sentMs,
    serial: header.readUIntBE(12, 6),
    flow: header.readUInt32BE(18),
    position: header.readUIntBE(22, 6),
    bytes,
  };
}

/** The sequence number, SSRC and serial: never the same twice under one key. */
function nonceOf(header: Buffer): Buffer {
  return Buffer.concat([header.subarray(2, 4), header.subarray(8, 18)]);
}

const REPORT_FIELDS = ["serial", "highestSerial", "packets", "bytes", "arrivedMs", "queueMs"] as const;
/** An RTCP receiver report's header, with no report block: the fields follow as its profile extension. */
const REPORT_HEAD = Buffer.of(0x80, 201, 0, 1 + 2 * REPORT_FIELDS.length + TAG_BYTES / 4);
const REPORT_BYTES = 8 + 8 * REPORT_FIELDS.length;

export function sealReport(key: Buffer, report: Report): Buffer {
  const body = Buffer.concat([REPORT_HEAD], REPORT_BYTES);
  body.writeUInt32BE(report.ssrc, 4);
  for (const [i, field] of REPORT_FIELDS.entries()) body.writeDoubleBE(report[field], 8 + 8 * i);
  return Buffer.concat([body, tagOf(key, body)]);
}

export function openReport(keyOf: (ssrc: number) => Buffer | undefined, packet: Buffer): Report | undefined {
  const key = packet.length === REPORT_BYTES + TAG_BYTES && keyOf(packet.readUInt32BE(4));
  if (!key || !timingSafeEqual(tagOf(key, packet.subarray(0, REPORT_BYTES)), packet.subarray(REPORT_BYTES)))
    return undefined;
  const fields = REPORT_FIELDS.map((field, i) => [field, packet.readDoubleBE(8 + 8 * i)]);
  return { ssrc: packet.readUInt32BE(4), ...Object.fromEntries(fields) };
}

export function tagOf(key: Buffer, body: Buffer): Buffer {
  return createHmac("sha256", key).update(body).digest().subarray(0, TAG_BYTES);
}
