const VERSION_2 = 0x80;
const VERSION_MASK = 0xc0;
const PADDING = 0x20;
const TYPE = { senderReport: 200, receiverReport: 201, description: 202, bye: 203 };
const CNAME = 1;
const MAX_ITEM_BYTES = 255;
const SECONDS_FROM_1900_TO_1970 = 2_208_988_800;

interface Report {
  ssrc: number;
  cname: string;
  /** Unix time of the instant that `rtpTime` names. Players line tracks up by this pair. */
  wallClockMs: number;
  rtpTime: number;
  packets: number;
  /** Payload bytes, without RTP headers. */
  octets: number;
  bye?: boolean;
}

/** A compound packet of SR, SDES and perhaps BYE (RFC 3550, section 6). Times and counters wrap at 32 bits. */
export function senderReport({ ssrc, cname, wallClockMs, rtpTime, packets, octets, bye }: Report): Buffer {
  const seconds = Math.floor(wallClockMs / 1000);
  const fraction = ((wallClockMs - seconds * 1000) / 1000) * 2 ** 32;
  return Buffer.concat([
    packet(TYPE.senderReport, 0, words(ssrc, seconds + SECONDS_FROM_1900_TO_1970, fraction, rtpTime, packets, octets)),
    description(ssrc, cname),
    ...(bye ? [packet(TYPE.bye, 1, words(ssrc))] : []),
  ]);
}

/** The checks of RFC 3550, appendix A.2: a report without padding comes first, and the lengths add up. */
export function isRtcp(packet: Buffer): boolean {
  const startsWithReport = packet[1] === TYPE.senderReport || packet[1] === TYPE.receiverReport;
  if (packet.length < 8 || !startsWithReport || packet[0] & PADDING) return false;
  let at = 0;
  while (at + 4 <= packet.length && (packet[at] & VERSION_MASK) === VERSION_2) {
    at += 4 + 4 * packet.readUInt16BE(at + 2);
  }
  return at === packet.length;
}

/** An empty receiver report, which shows that a receiver is alive and opens its firewall. */
export function receiverReport(ssrc: number, cname: string): Buffer {
  return Buffer.concat([packet(TYPE.receiverReport, 0, words(ssrc)), description(ssrc, cname)]);
}

/** What a sender's compound packet says. `seconds` is its wall clock at `rtpTime`. */
export function readRtcp(
  compound: Buffer,
): { packets?: number; seconds?: number; rtpTime?: number; bye: boolean } | undefined {
  if (!isRtcp(compound)) return undefined;
  let bye = false;
  for (let at = 0; at < compound.length; at += 4 + 4 * compound.readUInt16BE(at + 2))
    bye ||= compound[at + 1] === TYPE.bye;
  if (compound[1] !== TYPE.senderReport || compound.length < 28) return { bye };
  const [whole, fraction, rtpTime, packets] = [8, 12, 16, 20].map((at) => compound.readUInt32BE(at));
  return { bye, packets, rtpTime, seconds: whole + fraction / 2 ** 32 };
}

function description(ssrc: number, cname: string): Buffer {
  const name = Buffer.from(cname).subarray(0, MAX_ITEM_BYTES);
  return packet(TYPE.description, 1, Buffer.concat([words(ssrc), Buffer.of(CNAME, name.length), name, Buffer.of(0)]));
}

function packet(type: number, count: number, body: Buffer): Buffer {
  const bodyWords = Math.ceil(body.length / 4);
  const bytes = Buffer.alloc(4 + 4 * bodyWords);
  bytes[0] = VERSION_2 | count;
  bytes[1] = type;
  bytes.writeUInt16BE(bodyWords, 2);
  body.copy(bytes, 4);
  return bytes;
}

function words(...values: number[]): Buffer {
  const bytes = Buffer.alloc(4 * values.length);
  for (const [i, value] of values.entries()) bytes.writeUInt32BE(value >>> 0, 4 * i);
  return bytes;
}
