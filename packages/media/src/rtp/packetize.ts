import { RTP_HEADER_BYTES, type RtpFormat } from "./payload.ts";

export interface PacketRun {
  bytes: Buffer;
  /** Of the same bytes. */
  view: DataView;
  count: number;
  /** count + 1 entries: packet i is bytes[offsets[i], offsets[i + 1]), header included. */
  offsets: Uint32Array;
  /** The track's sample number of each packet. An empty sample has no packet. */
  samples: Uint32Array;
  /** Seconds from its sample's start to each packet's. Absent where all are 0. */
  delays?: Float64Array;
}

const VERSION_2 = 0x80;
const MARKER = 0x80;

/**
 * Lays out the packets of consecutive samples end to end. Headers hold only the version, and the marker on the last
 * packet of each sample: payload type, sequence number, timestamp and SSRC are the sender's to fill in.
 */
export function packetize(format: RtpFormat, firstSample: number, samples: readonly Buffer[]): PacketRun {
  const payloadsBySample = samples.map((sample, i) => format.payloads(sample, firstSample + i));
  let count = 0;
  let sizeBytes = 0;
  for (const payloads of payloadsBySample) {
    count += payloads.length;
    for (const { header, body } of payloads) sizeBytes += RTP_HEADER_BYTES + header.length + body.length;
  }

  const bytes = Buffer.alloc(sizeBytes);
  const run: PacketRun = {
    bytes,
    view: new DataView(bytes.buffer, bytes.byteOffset, sizeBytes),
    count,
    offsets: new Uint32Array(count + 1),
    samples: new Uint32Array(count),
  };
  let packet = 0;
  let at = 0;
  for (const [i, payloads] of payloadsBySample.entries()) {
    for (const payload of payloads) {
      bytes[at] = VERSION_2;
      if (payload.isMarked ?? (payload === payloads.at(-1) && !format.isUnmarked)) bytes[at + 1] = MARKER;
      if (payload.delayTicks) {
        run.delays ??= new Float64Array(count);
        run.delays[packet] = payload.delayTicks / format.clockRate;
      }
      at += RTP_HEADER_BYTES;
      for (const byte of payload.header) bytes[at++] = byte;
      bytes.set(payload.body, at);
      at += payload.body.length;
      run.samples[packet++] = firstSample + i;
      run.offsets[packet] = at;
    }
  }
  return run;
}
