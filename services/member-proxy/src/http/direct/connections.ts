import type { Server } from "node:http";
import type { Socket } from "node:net";
import { WEB_LIMITS } from "@covey/net";
import { pollSockets, type SocketPoller } from "../../system/socket-poller.ts";
import { descriptorOf, type SystemCalls } from "../../system/system-calls.ts";
import { STALL_MS } from "../body-writer.ts";
import type { HttpRequest, HttpResponse } from "../exchange.ts";
import { parsePlainRequest } from "./request-head.ts";
import { DirectResponse } from "./response.ts";

/** What a client may send while it waits for an answer. */
const MAX_UNREAD_BYTES = 128 * 1024;
const SWEEP_MS = WEB_LIMITS.connectionsCheckingInterval;

/** Returns a promise only if the answer is not yet over. It never fails. */
type Answer = (request: HttpRequest, response: HttpResponse) => Promise<void> | undefined;

interface Connection {
  socket: Socket;
  descriptor: number;
  /** What has come during an answer, in Latin-1. */
  unread: string;
  isAnswering: boolean;
  hasAnswered: boolean;
  /** Counted by the sweep, so that a request need not read the clock. */
  idleMs: number;
}

const inbox = Buffer.allocUnsafeSlow(8 * 1024);

/**
 * Serves an HTTP server's connections without `node:http`, whose streams cost more than the kernel's part of a cache
 * hit. At the first request that is not plain, a connection goes to `node:http` for good, with the bytes read so far.
 */
export class DirectConnections {
  readonly #connections = new Map<number, Connection>();
  readonly #sweeper = setInterval(() => this.#sweep(), SWEEP_MS).unref();
  #isClosing = false;

  /** Undefined where there is no epoll, and the server is then left as it was. */
  static takeOver(server: Server, system: SystemCalls, answer: Answer): DirectConnections | undefined {
    const poller = pollSockets((descriptor) => direct.#read(descriptor));
    if (!poller) return undefined;
    const [nodeListener] = server.listeners("connection") as ((socket: Socket) => void)[];
    const direct: DirectConnections = new DirectConnections(poller, system, answer, nodeListener.bind(server));
    Object.assign(server, { pauseOnConnect: true });
    server.off("connection", nodeListener).on("connection", (socket) => direct.#accept(socket));
    server.once("close", () => {
      clearInterval(direct.#sweeper);
      poller.close();
    });
    return direct;
  }

  private constructor(
    private readonly poller: SocketPoller,
    private readonly system: SystemCalls,
    private readonly answer: Answer,
    private readonly giveToNode: (socket: Socket) => void,
  ) {}

  /** Closes each connection as soon as it has no answer under way. */
  closeWhenIdle(): void {
    this.#isClosing = true;
    for (const connection of this.#connections.values()) if (!connection.isAnswering) this.#close(connection);
  }

  closeAll(): void {
    for (const { socket } of this.#connections.values()) socket.destroy();
  }

  #accept(socket: Socket): void {
    const descriptor = descriptorOf(socket) ?? -1;
    const connection = { socket, descriptor, unread: "", isAnswering: false, hasAnswered: false, idleMs: 0 };
    this.#connections.set(descriptor, connection);
    // By the time of this event, the descriptor may be a new connection's.
    socket.on("close", () => this.#connections.get(descriptor) === connection && this.#connections.delete(descriptor));
    socket.on("error", () => {});
    if (!this.poller.watch(descriptor)) this.#handOver(connection, "");
  }

  #read(descriptor: number): void {
    const connection = this.#connections.get(descriptor);
    if (!connection || connection.socket.destroyed) return;
    const bytes = this.poller.receive(descriptor, inbox);
    if (bytes === 0) return;
    if (bytes === undefined || connection.unread.length > MAX_UNREAD_BYTES) {
      if (connection.isAnswering) connection.socket.destroy();
      else this.#close(connection);
    } else if (connection.isAnswering) connection.unread += inbox.toString("latin1", 0, bytes);
    else this.#serve(connection, inbox.toString("latin1", 0, bytes));
  }

  #serve(connection: Connection, text: string): void {
    const { socket } = connection;
    // A client that asks again before it has read the last answer meets Node's back-pressure.
    const head = text.length <= inbox.length && socket.writableLength === 0 && parsePlainRequest(text);
    if (!head) return void this.#handOver(connection, text);
    const request = { method: head.method, url: head.url, httpVersion: "1.1", headers: head.headers, socket };
    const response = new DirectResponse(request, this.system, head.isLast);
    connection.isAnswering = true;
    const answering = this.answer(request, response);
    if (answering) void answering.then(() => this.#finish(connection, response));
    else this.#finish(connection, response);
  }

  #finish(connection: Connection, response: DirectResponse): void {
    const { unread, socket } = connection;
    connection.unread = "";
    connection.isAnswering = false;
    connection.hasAnswered = true;
    connection.idleMs = 0;
    if (!response.isEnded || socket.destroyed) socket.destroy();
    else if (response.isLast || this.#isClosing) this.#close(connection);
    else if (unread) this.#serve(connection, unread);
  }

  #handOver({ socket, descriptor }: Connection, text: string): void {
    this.poller.forget(descriptor);
    this.#connections.delete(descriptor);
    this.giveToNode(socket);
    socket.resume();
    if (text) socket.emit("data", Buffer.from(text, "latin1"));
  }

  /** What Node still holds of the last answer goes first. */
  #close({ socket, descriptor }: Connection): void {
    if (socket.destroyed) return;
    this.poller.forget(descriptor);
    if (socket.writableLength === 0) socket.destroy();
    else socket.destroySoon();
  }

  #sweep(): void {
    for (const connection of this.#connections.values()) {
      const { socket, isAnswering, hasAnswered } = connection;
      if (isAnswering) continue;
      const patienceMs = hasAnswered ? WEB_LIMITS.keepAliveTimeout : WEB_LIMITS.headersTimeout;
      if (connection.idleMs >= (socket.writableLength > 0 ? STALL_MS : patienceMs)) socket.destroy();
      connection.idleMs += SWEEP_MS;
    }
  }
}
