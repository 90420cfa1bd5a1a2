import { randomInt } from "node:crypto";
import { createSocket, type RemoteInfo, type Socket } from "node:dgram";
import { once } from "node:events";
import { isIPv6 } from "node:net";
import type { WireMeter } from "@covey/net";

type Listener = (packet: Buffer, from: RemoteInfo) => void;

const SEND_BUFFER_BYTES = 4 * 1024 * 1024;

/** The origin's one UDP port. It hands each report to the feed whose SSRC it bears. */
export class FeedSocket {
  isOpen = false;
  readonly #socket: Socket;
  readonly #listeners = new Map<number, Listener>();

  constructor(
    private readonly host: string,
    private readonly meter: WireMeter,
  ) {
    this.#socket = createSocket({ type: isIPv6(host) ? "udp6" : "udp4", sendBufferSize: SEND_BUFFER_BYTES });
    this.#socket
      .on("error", () => {})
      .on("message", (packet, from) => {
        meter.countDatagram("received", packet.length);
        if (packet.length >= 8) this.#listeners.get(packet.readUInt32BE(4))?.(packet, from);
      });
  }

  async listen(port: number): Promise<void> {
    await once(this.#socket.bind(port, this.host), "listening");
    this.isOpen = true;
  }

  /** Returns the new feed's SSRC. */
  join(listener: Listener): number {
    const ssrc = randomInt(1, 2 ** 32);
    if (this.#listeners.has(ssrc)) return this.join(listener);
    this.#listeners.set(ssrc, listener);
    return ssrc;
  }

  leave(ssrc: number): void {
    this.#listeners.delete(ssrc);
  }

  send(packet: Buffer, { port, address }: RemoteInfo): void {
    if (!this.isOpen) return;
    this.meter.countDatagram("sent", packet.length);
    this.#socket.send(packet, port, address);
  }

  close(): void {
    this.isOpen = false;
    this.#socket.close();
  }
}
