import type { Socket } from "node:dgram";
import { isRtcp } from "@covey/rtsp";
import { type Binding, bindUdpPair, type Log } from "@covey/runtime";
import { descriptorOf, type SystemCalls, socketAddress } from "../system-calls.ts";
import type { Packets, Sink } from "./sink.ts";

/** A default receive buffer of 208 KiB holds about 90 full packets. */
const BURST_PACKETS = 32;
const MAX_SEGMENTS = 44;
const MAX_QUEUED_PACKETS = 4096;

interface Viewer {
  host: string;
  rtpPort: number;
  rtcpPort: number;
  onRtcp(): void;
}

/** The member's one pair of UDP ports, which every UDP session shares. */
export class UdpPorts {
  readonly port: number;
  /** By the address that each viewer's RTCP comes from. */
  readonly #viewers = new Map<string, Viewer>();
  readonly #isSegmenting: boolean;

  private constructor(
    private readonly rtp: Socket,
    private readonly rtcp: Socket,
    private readonly system: SystemCalls | undefined,
    log: Log,
  ) {
    this.port = rtp.address().port;
    this.#isSegmenting = system?.canSegment(descriptorOf(rtp) ?? -1) ?? false;
    for (const socket of [rtp, rtcp])
      socket.on("error", (error) => log.debug({ cause: error.message }, "a UDP send failed"));
    rtcp.on("message", (packet, from) => isRtcp(packet) && this.#viewers.get(`${from.address} ${from.port}`)?.onRtcp());
  }

  static async open(binding: Binding, system: SystemCalls | undefined, log: Log): Promise<UdpPorts> {
    return new UdpPorts(...(await bindUdpPair(binding)), system, log);
  }

  sinkFor(viewer: Viewer): Sink {
    const { host, rtpPort, rtcpPort } = viewer;
    const key = `${host} ${rtcpPort}`;
    const address = socketAddress(host, rtpPort);
    let canSegment = this.#isSegmenting;
    this.#viewers.set(key, viewer);

    const sendRtp = (run: Packets, from: number, to: number): number => {
      let packet = from;
      while (packet < to) {
        const end = address && canSegment ? endOfBatch(run, packet, to) : packet + 1;
        const outcome = this.#send(
          run.bytes.subarray(run.offsets[packet], run.offsets[end]),
          run.offsets[packet + 1] - run.offsets[packet],
          viewer,
          address,
        );
        if (outcome === "full") break;
        // Some routes cannot take a batch: their MTU is below a full packet, say.
        if (outcome === "failed" && end > packet + 1) canSegment = false;
        else packet = end;
      }
      return packet - from;
    };
    return {
      transport: `RTP/AVP;unicast;client_port=${rtpPort}-${rtcpPort};server_port=${this.port}-${this.port + 1}`,
      batchMs: 40,
      burstPackets: BURST_PACKETS,
      isFull: false,
      sendRtp,
      sendRtcp: (packet) => this.rtcp.send(packet, rtcpPort, host),
      close: () => this.#viewers.get(key) === viewer && this.#viewers.delete(key),
    };
  }

  async close(): Promise<void> {
    // Node sends on the next turn of the loop, and the sessions' BYEs are among what it has yet to send.
    await new Promise(setImmediate);
    this.rtp.close();
    this.rtcp.close();
  }

  #send(
    bytes: Buffer,
    packetBytes: number,
    { host, rtpPort }: Viewer,
    address: Buffer | undefined,
  ): "sent" | "full" | "failed" {
    if (address && this.system && this.#isSegmenting)
      return this.system.sendDatagrams(descriptorOf(this.rtp) ?? -1, bytes, packetBytes, address);
    if (this.rtp.getSendQueueCount() >= MAX_QUEUED_PACKETS) return "full";
    this.rtp.send(Buffer.from(bytes), rtpPort, host);
    return "sent";
  }
}

/** The kernel cuts a batch at the size of its first packet, so only its last may be shorter, and none longer. */
function endOfBatch({ offsets }: Packets, from: number, to: number): number {
  const sizeOf = (packet: number): number => offsets[packet + 1] - offsets[packet];
  const limit = Math.min(to, from + MAX_SEGMENTS);
  let end = from + 1;
  while (end < limit && sizeOf(end - 1) === sizeOf(from) && sizeOf(end) <= sizeOf(from)) end++;
  return end;
}
