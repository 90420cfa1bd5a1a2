export interface RtpPacket {
  payloadType: number;
  marker: boolean;
  sequence: number;
  timestamp: number;
  ssrc: number;
  payload: Buffer;
}

const HEADER_BYTES = 12;

/** RFC 3550, section 5.1. Undefined if it is malformed. */
export function parseRtp(packet: Buffer): RtpPacket | undefined {
  if (packet.length < HEADER_BYTES || packet[0] >> 6 !== 2) return undefined;
  let start = HEADER_BYTES + 4 * (packet[0] & 0x0f);
  if (packet[0] & 0x10) start += 4 + (start + 4 <= packet.length ? 4 * packet.readUInt16BE(start + 2) : 0);
  const end = packet.length - (packet[0] & 0x20 ? packet[packet.length - 1] : 0);
  if (start > end) return undefined;
  return {
    payloadType: packet[1] & 0x7f,
    marker: packet[1] >= 0x80,
    sequence: packet.readUInt16BE(2),
    timestamp: packet.readUInt32BE(4),
    ssrc: packet.readUInt32BE(8),
    payload: packet.subarray(start, end),
  };
}

export function writeRtpHeader(out: Buffer, at: number, header: Omit<RtpPacket, "payload">): void {
  out[at] = 0x80;
  out[at + 1] = (header.marker ? 0x80 : 0) | header.payloadType;
  out.writeUInt16BE(header.sequence & 0xffff, at + 2);
  out.writeUInt32BE(header.timestamp >>> 0, at + 4);
  out.writeUInt32BE(header.ssrc, at + 8);
}

/** The whole number nearest to `near` whose low bits are `value`, which undoes a counter's wrap. */
export function unwrap(value: number, bits: 16 | 32, near: number): number {
  return near + (((value - near) << (32 - bits)) >> (32 - bits));
}
