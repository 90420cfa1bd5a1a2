import type { Socket } from "node:net";
import type { Packets } from "../../system/datagrams.ts";
import { plainDescriptorOf, type SystemCalls } from "../../system/system-calls.ts";
import type { Sink } from "./sink.ts";

const FRAME_MARK = 0x24;
const FRAME_HEADER_BYTES = 4;

/** Frames wait here until `flush`. One serves every viewer, since nothing else runs meanwhile. */
let outbox = Buffer.allocUnsafeSlow(256 * 1024);
let outboxBytes = 0;
let outboxOwner: TcpSink | undefined;

/** RTP and RTCP interleaved on the RTSP connection (RFC 2326, section 10.12). */
export class TcpSink implements Sink {
  readonly transport: string;
  readonly burstPackets = 256;

  constructor(
    private readonly socket: Socket,
    private readonly channels: readonly [rtp: number, rtcp: number],
    private readonly system: SystemCalls | undefined,
    readonly close: () => void,
  ) {
    this.transport = `RTP/AVP/TCP;unicast;interleaved=${channels.join("-")}`;
  }

  get isFull(): boolean {
    return this.socket.writableNeedDrain;
  }

  sendRtp({ bytes, offsets }: Packets, from: number, to: number): number {
    const packetBytes = offsets[to] - offsets[from];
    const first = this.#reserve((to - from) * FRAME_HEADER_BYTES + packetBytes);
    const out = outbox;
    const start = outboxBytes - packetBytes;
    // One copy to the far end, and then each packet slides down into its frame: no view is made for any packet.
    bytes.copy(out, start, offsets[from], offsets[to]);
    for (let packet = from, at = first; packet < to; packet++) {
      const length = offsets[packet + 1] - offsets[packet];
      const source = start + offsets[packet] - offsets[from];
      at = writeFrameHeader(out, at, this.channels[0], length);
      out.copyWithin(at, source, source + length);
      at += length;
    }
    return to - from;
  }

  flush(): void {
    if (outboxOwner !== this) return;
    const { socket, system } = this;
    const descriptor = socket.writableLength === 0 ? plainDescriptorOf(socket) : undefined;
    const sent = system && descriptor !== undefined ? system.send(descriptor, outbox, outboxBytes) : 0;
    // Node takes whatever the kernel would not, and so is the one to meet any error.
    if (sent < outboxBytes) socket.write(Buffer.from(outbox.subarray(sent, outboxBytes)));
    if (sent > 0) bytesBypassingNode.set(socket, sent + (bytesBypassingNode.get(socket) ?? 0));
    outboxBytes = 0;
    outboxOwner = undefined;
  }

  sendRtcp(packet: Buffer): void {
    const at = this.#reserve(FRAME_HEADER_BYTES + packet.length);
    packet.copy(outbox, writeFrameHeader(outbox, at, this.channels[1], packet.length));
  }

  /** Takes room at the end of the outbox, and returns where that begins. */
  #reserve(bytes: number): number {
    // A session's tracks may be on different connections.
    if (outboxOwner?.socket !== this.socket) outboxOwner?.flush();
    outboxOwner = this;
    outboxBytes += bytes;
    if (outboxBytes > outbox.length) outbox = Buffer.concat([outbox], 2 * outboxBytes);
    return outboxBytes - bytes;
  }
}

const bytesBypassingNode = new WeakMap<Socket, number>();

export function bytesWrittenTo(socket: Socket): number {
  return socket.bytesWritten + (bytesBypassingNode.get(socket) ?? 0);
}

function writeFrameHeader(out: Buffer, at: number, channel: number, length: number): number {
  out[at] = FRAME_MARK;
  out[at + 1] = channel;
  out[at + 2] = length >> 8;
  out[at + 3] = length;
  return at + FRAME_HEADER_BYTES;
}
