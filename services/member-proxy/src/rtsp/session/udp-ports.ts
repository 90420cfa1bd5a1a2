import type { Socket } from "node:dgram";
import { type Binding, bindUdpPair } from "@covey/net";
import { isRtcp } from "@covey/rtsp";
import type { Log } from "@covey/runtime";
import type { Packets } from "../../system/datagrams.ts";
import { descriptorOf, type SystemCalls, socketAddress } from "../../system/system-calls.ts";
import { HostSockets } from "./host-sockets.ts";
import type { Sink } from "./sink.ts";

/** A default receive buffer of 208 KiB holds about 90 full packets. */
const BURST_PACKETS = 64;
/** For each host, beyond what its socket holds. */
const MAX_QUEUED_PACKETS = 256;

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
  readonly #sockets: HostSockets;

  private constructor(
    private readonly rtp: Socket,
    private readonly rtcp: Socket,
    private readonly system: SystemCalls | undefined,
    log: Log,
  ) {
    this.port = rtp.address().port;
    this.#sockets = new HostSockets(rtp, log);
    this.#isSegmenting = system?.canSegment(descriptorOf(rtp) ?? -1) ?? false;
    for (const socket of [rtp, rtcp])
      socket.on("error", (error) => log.debug({ cause: error.message }, "a UDP send failed"));
    rtcp.on("message", (packet, from) => isRtcp(packet) && this.#viewers.get(`${from.address} ${from.port}`)?.onRtcp());
  }

  static async open(binding: Binding, system: SystemCalls | undefined, log: Log): Promise<UdpPorts> {
    return new UdpPorts(...(await bindUdpPair(binding, { reuseAddr: true })), system, log);
  }

  sinkFor(viewer: Viewer): Sink {
    const { host, rtpPort, rtcpPort } = viewer;
    const key = `${host} ${rtcpPort}`;
    const address = socketAddress(host, rtpPort);
    let canSegment = this.#isSegmenting;
    this.#viewers.set(key, viewer);
    const release = this.#sockets.hold(host);

    const sendRtp = (run: Packets, from: number, to: number): number => {
      const descriptor = descriptorOf(this.#sockets.socketFor(host));
      if (!address || !this.system || descriptor === undefined) return this.#sendSingly(run, from, to, viewer);
      let packet = from;
      while (packet < to) {
        const sent = this.system.sendDatagrams(descriptor, run, packet, to, address, canSegment);
        if (sent === 0) break;
        // Some routes cannot segment: their MTU is below a full packet, say. Such a viewer's packets are tried again,
        // and always sent, unsegmented. A packet that fails even so is lost.
        packet += sent > 0 ? sent : Number(!canSegment);
        canSegment &&= sent > 0;
      }
      return packet - from;
    };
    return {
      transport: `RTP/AVP;unicast;client_port=${rtpPort}-${rtcpPort};server_port=${this.port}-${this.port + 1}`,
      flush: () => {},
      burstPackets: BURST_PACKETS,
      isFull: false,
      sendRtp,
      sendRtcp: (packet) => this.rtcp.send(packet, rtcpPort, host),
      close: () => {
        release();
        if (this.#viewers.get(key) === viewer) this.#viewers.delete(key);
      },
    };
  }

  async close(): Promise<void> {
    this.#sockets.close();
    // Node sends on the next turn of the loop, and the sessions' BYEs are among what it has yet to send.
    await new Promise(setImmediate);
    this.rtp.close();
    this.rtcp.close();
  }

  #sendSingly({ bytes, offsets }: Packets, from: number, to: number, { host, rtpPort }: Viewer): number {
    const socket = this.#sockets.socketFor(host);
    const end = Math.max(from, Math.min(to, from + MAX_QUEUED_PACKETS - socket.getSendQueueCount()));
    for (let packet = from; packet < end; packet++)
      socket.send(Buffer.from(bytes.subarray(offsets[packet], offsets[packet + 1])), rtpPort, host);
    return end - from;
  }
}
