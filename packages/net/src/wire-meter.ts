import type { Socket } from "node:net";
import { tcpInfoOf } from "./tcp.ts";

/** With IPv4, and TCP's timestamps. */
const [TCP_HEADER_BYTES, UDP_HEADER_BYTES] = [52, 28];
const SEGMENT_BYTES = 1448;

type Traffic = Record<"received" | "sent", number>;

/** Counts what some sockets put on the wire, as a metered link does: with IP, TCP and UDP headers. */
export class WireMeter {
  /** For each open socket: its payload, and all its bytes, when it was last looked at. */
  readonly #open = new Map<Socket, { payload: Traffic; wire: Traffic }>();
  readonly #totals: Traffic = { received: 0, sent: 0 };

  get totals(): Traffic {
    for (const socket of this.#open.keys()) this.#look(socket);
    return this.#totals;
  }

  watch(socket: Socket): void {
    this.#open.set(socket, { payload: { received: 0, sent: 0 }, wire: { received: 0, sent: 0 } });
    socket.once("close", () => {
      this.#look(socket);
      this.#open.delete(socket);
    });
  }

  countDatagram(direction: keyof Traffic, bytes: number): void {
    this.#totals[direction] += UDP_HEADER_BYTES + bytes;
  }

  #look(socket: Socket): void {
    const last = this.#open.get(socket);
    if (!last) return;
    const payload = { received: socket.bytesRead, sent: Math.max(last.payload.sent, socket.bytesWritten ?? 0) };
    const info = tcpInfoOf(socket);
    const exact = info && {
      received: payload.received + TCP_HEADER_BYTES * info.segmentsIn,
      sent: payload.sent + info.resentBytes + TCP_HEADER_BYTES * info.segmentsOut,
    };
    const grown = (direction: keyof Traffic): number => payload[direction] - last.payload[direction];
    for (const [direction, other] of [
      ["received", "sent"],
      ["sent", "received"],
    ] as const) {
      // Where the kernel cannot be asked: full segments, and an acknowledgement for every second one.
      const segments = Math.ceil((grown(direction) + grown(other) / 2) / SEGMENT_BYTES);
      const more = exact ? exact[direction] - last.wire[direction] : grown(direction) + TCP_HEADER_BYTES * segments;
      last.wire[direction] += Math.max(0, more);
      this.#totals[direction] += Math.max(0, more);
    }
    last.payload = payload;
  }
}
