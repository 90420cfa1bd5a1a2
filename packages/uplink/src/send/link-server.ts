import { randomUUID } from "node:crypto";
import type { Socket } from "node:net";
import { LibraryError, toStatus } from "@covey/library";
import { isLoopback, type SocketOf, tuneForThinLink } from "@covey/net";
import { type ConnectRequest, type ConnectRequest_Hello, type ConnectResponse, LinkServiceService } from "@covey/proto";
import type { Log } from "@covey/runtime";
import type { Server, ServerDuplexStream } from "@grpc/grpc-js";
import type { FeedSocket } from "../feed/feed-socket.ts";
import { Connection } from "./connection.ts";
import { Session } from "./session.ts";
import type { Sites } from "./sites.ts";

/** Without BBR each loss slows a connection down, so it takes more of them. */
const CONNECTIONS = { onLoopback: 1, withBbr: 4, without: 8 };
const MAX_SESSIONS = 8192;
const REMEDIES = {
  bbr: "this process may not use BBR, so lossy links will be slower; load it with `modprobe tcp_bbr`",
  koffi:
    "without Linux and the koffi package there is no BBR, so lossy links will be slower; install Covey with its optional dependencies",
};

type Call = ServerDuplexStream<ConnectRequest, ConnectResponse>;

/** Serves LinkService: it gathers each member's connections into a session. */
export class LinkServer {
  readonly #sessions = new Map<string, Session>();
  #hasAdvised = false;

  constructor(
    private readonly sites: Sites,
    private readonly log: Log,
    private readonly feedSocket?: FeedSocket,
  ) {}

  addTo(server: Server, socketOf: SocketOf): void {
    server.addService(LinkServiceService, { connect: (call: Call) => this.#accept(call, socketOf(call)) });
  }

  /** What rate control allows the sites' packet feeds, in all. */
  get feedRate(): number {
    const feeds = new Set([...this.#sessions.values()].flatMap(({ feed }) => feed ?? []));
    return [...feeds].reduce((sum, { limit }) => sum + limit.rate, 0);
  }

  /** Readies a socket for a thin link, and says how many such a member should have. */
  readonly tune = (socket: Socket | undefined): number => {
    if (!socket || isLoopback(socket.remoteAddress?.replace(/^::ffff:/, "") ?? "")) return CONNECTIONS.onLoopback;
    const missing = tuneForThinLink(socket);
    if (!missing) return CONNECTIONS.withBbr;
    if (!this.#hasAdvised && !socket.destroyed) this.log.warn(REMEDIES[missing]);
    this.#hasAdvised ||= !socket.destroyed;
    return CONNECTIONS.without;
  };

  #accept(call: Call, socket: Socket | undefined): void {
    call.on("error", () => {}).on("end", () => call.end());
    call.once("data", ({ hello }: ConnectRequest) => {
      try {
        this.#join(call, socket, hello);
      } catch (error) {
        call.emit("error", toStatus(error));
      }
    });
  }

  #join(call: Call, socket: Socket | undefined, hello: ConnectRequest_Hello | undefined): void {
    if (!hello) throw new LibraryError("bad-request", "a connection begins with a hello");
    const name = hello.session || this.#begin(hello);
    const session = this.#sessions.get(name);
    if (!session || session.tcp.connections.length >= 2 * CONNECTIONS.without)
      throw new LibraryError("not-found", "there is no such session, or it is full");
    const connection = new Connection(call, socket, session.wake);
    session.tcp.connections.push(connection);
    const { ssrc = 0, key = Buffer.alloc(0) } = session.packets ?? {};
    const connections = this.tune(socket);
    if (!hello.session) connection.say({ welcome: { session: name, connections, ssrc, key } });

    const isOpen = (): boolean => this.#sessions.has(name) && session.tcp.connections.includes(connection);
    const leave = (): void => {
      if (!isOpen()) return;
      session.tcp.remove(connection);
      if (hello.session) return void session.review();
      this.#sessions.delete(name);
      session.close();
      for (const other of session.tcp.connections) other.call.end();
    };
    call.on("data", (message: ConnectRequest) => isOpen() && session.hear(connection, message));
    call.on("cancelled", leave).on("end", leave);
  }

  #begin({ wantsFeed }: ConnectRequest_Hello): string {
    if (this.#sessions.size >= MAX_SESSIONS) throw new LibraryError("unavailable", "there are too many sessions");
    const name = randomUUID();
    const socket = wantsFeed && this.feedSocket?.isOpen ? this.feedSocket : undefined;
    this.#sessions.set(name, new Session(this.sites, name, socket));
    return name;
  }
}
