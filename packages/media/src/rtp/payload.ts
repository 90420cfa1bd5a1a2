/** Fits an Ethernet frame with room left for IPv6 or a tunnel. */
export const MAX_PACKET_BYTES = 1400;
export const RTP_HEADER_BYTES = 12;
export const MAX_PAYLOAD_BYTES = MAX_PACKET_BYTES - RTP_HEADER_BYTES;

/** How one track travels over RTP. */
export interface RtpFormat {
  encoding: string;
  clockRate: number;
  channels?: number;
  staticPayloadType?: number;
  /** The marker bit does not mean the end of a sample in this format, and stays clear. */
  isUnmarked?: boolean;
  /** The value of the SDP `fmtp` attribute; may be empty. */
  parameters: string;
  /** Cuts a sample into the payloads of its packets. */
  payloads(sample: Buffer, sampleNumber: number): Payload[];
  /** Whether a sample can be left out with no harm to the others. Absent where that cannot be told. */
  isDisposable?(sample: Buffer): boolean;
}

export interface Refusal {
  refusal: string;
}

/** A payload format's own header, then a slice of the sample. */
export interface Payload {
  header: readonly number[];
  body: Buffer;
  /** How long after the sample's start it plays, on the format's clock. */
  delayTicks?: number;
  /** Where a sample has several frames. Otherwise the marker goes on the sample's last packet. */
  isMarked?: boolean;
}

/** Cuts `bytes` so that every packet but the last is full. */
export function fragments(
  bytes: Buffer,
  headerBytes: number,
  header: (first: boolean, last: boolean) => readonly number[],
): Payload[] {
  const step = MAX_PAYLOAD_BYTES - headerBytes;
  const payloads: Payload[] = [];
  for (let at = 0; at < bytes.length; at += step) {
    payloads.push({ header: header(at === 0, at + step >= bytes.length), body: bytes.subarray(at, at + step) });
  }
  return payloads;
}
