import type { Socket } from "node:net";
import type { Packets, Sink } from "./sink.ts";

const FRAME_MARK = 0x24;
const FRAME_HEADER_BYTES = 4;

/** RTP and RTCP interleaved on the RTSP connection (RFC 2326, section 10.12). */
export class TcpSink implements Sink {
  readonly transport: string;
  readonly batchMs = 80;
  readonly burstPackets = 256;

  constructor(
    private readonly socket: Socket,
    private readonly channels: readonly [rtp: number, rtcp: number],
    readonly close: () => void,
  ) {
    this.transport = `RTP/AVP/TCP;unicast;interleaved=${channels.join("-")}`;
  }

  get isFull(): boolean {
    return this.socket.writableNeedDrain;
  }

  sendRtp({ bytes, offsets }: Packets, from: number, to: number): number {
    const framesBytes = (to - from) * FRAME_HEADER_BYTES;
    const out = Buffer.allocUnsafe(framesBytes + offsets[to] - offsets[from]);
    // One copy to the far end, and then each packet slides down into its frame: no view is made for any packet.
    bytes.copy(out, framesBytes, offsets[from], offsets[to]);
    for (let packet = from, at = 0; packet < to; packet++) {
      const length = offsets[packet + 1] - offsets[packet];
      const source = framesBytes + offsets[packet] - offsets[from];
      at = writeFrameHeader(out, at, this.channels[0], length);
      out.copyWithin(at, source, source + length);
      at += length;
    }
    this.socket.write(out);
    return to - from;
  }

  sendRtcp(packet: Buffer): void {
    const header = Buffer.allocUnsafe(FRAME_HEADER_BYTES);
    writeFrameHeader(header, 0, this.channels[1], packet.length);
    this.socket.write(Buffer.concat([header, packet]));
  }
}

function writeFrameHeader(out: Buffer, at: number, channel: number, length: number): number {
  out[at] = FRAME_MARK;
  out[at + 1] = channel;
  out[at + 2] = length >> 8;
  out[at + 3] = length;
  return at + FRAME_HEADER_BYTES;
}
