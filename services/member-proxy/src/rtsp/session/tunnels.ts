import { STATUS_CODES } from "node:http";
import type { Socket } from "node:net";
import { PassThrough } from "node:stream";
import { Refusal } from "@covey/net";
import { readOpening, TunnelDecoder } from "@covey/rtsp";
import type { AccessControl } from "../../viewing/access-control.ts";

/** A client may open its next POST before we have seen the last one close. */
const MAX_POSTS = 4;

interface Tunnel {
  requests: PassThrough;
  posts: Set<Socket>;
}

/** Joins the halves of RTSP tunnels over HTTP. A tunnel's GET then serves as an ordinary RTSP connection. */
export class Tunnels {
  /** By address and cookie, so that nobody can post into another's tunnel. Each has a connection, which bounds them. */
  readonly #open = new Map<string, Tunnel>();
  readonly #posts = new WeakSet<Socket>();

  constructor(private readonly access: Pick<AccessControl, "spend">) {}

  /** A POST lasts as long as its tunnel, however idle it looks. */
  isPost(socket: Socket): boolean {
    return this.#posts.has(socket);
  }

  /** The RTSP bytes to be answered on a new connection: its own, those of its POSTs if it is a GET, or none. */
  async *requestsOn(socket: Socket): AsyncGenerator<Buffer> {
    let [first, opening] = [Buffer.alloc(0), readOpening(Buffer.alloc(0))];
    for await (const chunk of chunksOf(socket)) {
      first = Buffer.concat([first, chunk]);
      opening = readOpening(first);
      if (opening.kind !== "need-more") break;
    }
    if (opening.kind === "need-more") return;
    if (opening.kind === "rtsp") return yield* chunksOf(socket, first);

    let tunnel: Tunnel;
    try {
      this.access.spend(socket.remoteAddress ?? "", "any");
      if (opening.kind === "refused") throw new Refusal(opening.status, opening.cause);
      const key = `${socket.remoteAddress} ${opening.cookie}`;
      if (opening.kind === "POST") return await this.#feed(key, socket, first.subarray(opening.headBytes));
      tunnel = this.#begin(key, socket);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      return void socket.write(`${responseHead(error.status, "text/plain; charset=utf-8")}${error.message}\n`);
    }
    yield* tunnel.requests;
  }

  #begin(key: string, socket: Socket): Tunnel {
    if (this.#open.has(key)) throw new Refusal(409, "another tunnel has this x-sessioncookie");
    if (socket.destroyed) throw new Refusal(400, "the connection has closed");
    const tunnel = { requests: new PassThrough().on("error", () => {}), posts: new Set<Socket>() };
    this.#open.set(key, tunnel);
    tunnel.requests.once("close", () => {
      this.#open.delete(key);
      for (const post of tunnel.posts) post.destroy();
    });
    for (const event of ["end", "close"]) socket.once(event, () => tunnel.requests.end());
    socket.resume().write(responseHead(200, "application/x-rtsp-tunnelled"));
    return tunnel;
  }

  /** A POST gets no response, and its Content-Length means nothing. It is read no faster than requests are answered. */
  async #feed(key: string, socket: Socket, first: Buffer): Promise<void> {
    const tunnel = this.#open.get(key);
    if (!tunnel) throw new Refusal(404, "no GET from this address has opened a tunnel with this x-sessioncookie");
    const { requests, posts } = tunnel;
    if (posts.size >= MAX_POSTS) throw new Refusal(429, `a tunnel takes ${MAX_POSTS} POSTs at once`);
    posts.add(socket);
    this.#posts.add(socket);
    const decoder = new TunnelDecoder();
    try {
      for await (const chunk of chunksOf(socket, first)) {
        if (!requests.writable) return;
        const bytes = decoder.push(chunk);
        await new Promise<void>((resolve) => {
          const done = (): void => resolve(void requests.off("close", done));
          requests.once("close", done).write(bytes, done);
        });
      }
    } catch (error) {
      // A POST that is cut off may be followed by another. One that cannot be decoded ends the tunnel.
      if (!socket.destroyed) requests.destroy(error as Error);
    } finally {
      posts.delete(socket);
    }
  }
}

async function* chunksOf(socket: Socket, ...first: Buffer[]): AsyncGenerator<Buffer> {
  yield* first;
  yield* socket.iterator({ destroyOnReturn: false });
}

function responseHead(status: number, contentType: string): string {
  const headers = ["Server: Covey", "Connection: close", "Cache-Control: no-store", "Pragma: no-cache"];
  return [`HTTP/1.0 ${status} ${STATUS_CODES[status]}`, ...headers, `Content-Type: ${contentType}`, "\r\n"].join(
    "\r\n",
  );
}
