import type { Socket } from "node:net";
import type { WireMeter } from "@covey/net";
import { buildConnector } from "undici";

/** An idle connection is kept for this long, if the server lets it be. */
export const KEEP_ALIVE_MS = 600_000;
const SPARES = 8;

/**
 * Opens the connections to one server, and counts what crosses them. A few are opened ahead of need, since each costs a
 * round trip or more. One that the server closes is replaced only when another is needed, so an idle link stays quiet.
 */
export class Connections {
  /** The oldest first, which is the order in which a server with one thread attends to them. */
  readonly #spares = new Set<Promise<Socket>>();
  readonly #sockets = new Set<Socket>();
  readonly #connector: buildConnector.connector;
  #receivedOnClosed = 0;
  #isClosed = false;

  constructor(
    private readonly url: URL,
    timeoutMs: number,
    private readonly meter: WireMeter,
  ) {
    this.#connector = buildConnector({ timeout: timeoutMs });
    this.#addSpares();
  }

  get receivedBytes(): number {
    let bytes = this.#receivedOnClosed;
    for (const { bytesRead } of this.#sockets) bytes += bytesRead;
    return bytes;
  }

  /** A spare if there is one. */
  async take(): Promise<Socket> {
    for (const spare of this.#spares) {
      this.#spares.delete(spare);
      this.#addSpares();
      const socket = await spare;
      // A server may answer a connection's silence with a 408.
      if (socket.readyState === "open" && socket.readableLength === 0) return socket.setTimeout(0);
      socket.destroy();
      return this.open();
    }
    const socket = this.open();
    this.#addSpares();
    return socket;
  }

  open(): Promise<Socket> {
    const { host, protocol, port } = this.url;
    const hostname = this.url.hostname.replace(/^\[|\]$/g, "");
    return new Promise((resolve, reject) => {
      // The connector returns its socket, though its type does not say so.
      const socket = this.#connector({ host, hostname, protocol, port }, (...[error]) =>
        error ? reject(error) : resolve(socket),
      ) as unknown as Socket;
      this.#watch(socket);
    });
  }

  close(): void {
    this.#isClosed = true;
    for (const socket of this.#sockets) socket.destroy(new Error("the origin is closing"));
  }

  #addSpares(): void {
    while (this.#spares.size < SPARES && !this.#isClosed) {
      const spare = this.open();
      const forget = (): boolean => this.#spares.delete(spare);
      this.#spares.add(spare);
      spare.then((socket) => {
        const discard = (): unknown => forget() && socket.destroy();
        socket.setTimeout(KEEP_ALIVE_MS, discard).once("readable", discard).once("close", forget);
      }, forget);
    }
  }

  #watch(socket: Socket): void {
    this.meter.watch(socket);
    this.#sockets.add(socket);
    socket.once("close", () => {
      this.#receivedOnClosed += socket.bytesRead;
      this.#sockets.delete(socket);
    });
  }
}
