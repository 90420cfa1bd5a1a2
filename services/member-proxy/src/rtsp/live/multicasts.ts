import type { Socket } from "node:dgram";
import type { LiveChannel } from "@covey/library";
import { type Group, groupNumberOf, type MulticastSettings, nthGroup, openMulticastSender } from "@covey/net";
import type { LiveTrack } from "@covey/proto";
import type { MemberMetrics } from "../../system/metrics.ts";
import type { Sink } from "../session/sink.ts";
import { LiveSender, Outlet } from "./live-sender.ts";

const BURST_PACKETS = 32;

/** One live title on the LAN. It is sent while anyone plays it. */
export class Multicast {
  #players = 0;
  #stop = new AbortController();

  constructor(readonly sender: LiveSender) {}

  /** Returns the function that leaves. */
  join(): () => void {
    if (this.#players++ === 0) {
      this.#stop = new AbortController();
      // Each session watches the channel too, and hears of its failure that way.
      this.sender.run(this.#stop.signal).catch(() => {});
    }
    return () => --this.#players === 0 && this.#stop.abort();
  }
}

/** This member's multicasts of live titles. */
export class Multicasts {
  readonly #byChannel = new WeakMap<LiveChannel, Multicast>();
  #socket: Promise<Socket> | undefined;
  /** A title may be pulled twice for a while, when its home changes. */
  #count = 0;
  #isClosed = false;

  constructor(
    private readonly id: string,
    private readonly settings: MulticastSettings,
    private readonly metrics: MemberMetrics,
  ) {}

  async of(path: string, channel: LiveChannel, tracks: readonly LiveTrack[]): Promise<Multicast> {
    this.#socket ??= openMulticastSender(this.settings);
    const socket = await this.#socket.catch((error) => {
      this.#socket = undefined;
      throw error;
    });
    let multicast = this.#byChannel.get(channel);
    if (multicast) return multicast;
    multicast = new Multicast(new LiveSender(channel, `covey@${this.id}`, (bytes) => this.metrics.multicast(bytes)));
    const first = groupNumberOf(`${this.id} ${path} ${this.#count++}`);
    for (const [i, track] of tracks.entries())
      multicast.sender.outlets.set(i, new Outlet(track, this.#sinkFor(socket, nthGroup(this.settings, first + i))));
    this.#byChannel.set(channel, multicast);
    return multicast;
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    (await this.#socket?.catch(() => undefined))?.close();
  }

  #sinkFor(socket: Socket, { address, port }: Group): Sink {
    const send = (packet: Buffer, to: number): unknown => this.#isClosed || socket.send(packet, to, address);
    return {
      transport: `RTP/AVP;multicast;destination=${address};port=${port}-${port + 1};ttl=${this.settings.multicastTtl}`,
      flush: () => {},
      burstPackets: BURST_PACKETS,
      isFull: false,
      sendRtp({ bytes, offsets }, from, to) {
        for (let packet = from; packet < to; packet++) send(bytes.subarray(offsets[packet], offsets[packet + 1]), port);
        return to - from;
      },
      sendRtcp: (packet) => send(packet, port + 1),
      close: () => {},
    };
  }
}
