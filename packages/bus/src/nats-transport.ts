import { lookup } from "node:dns/promises";
import { isIP } from "node:net";
import { Lifetime, type Log, messageOf, pause } from "@covey/runtime";
import { type ConnectionOptions, connect, DebugEvents, type NatsConnection, type Subscription } from "nats";
import type { Transport } from "./bus.ts";

const RETRY_MS = 500;
const CONNECT_MS = 2000;
const FLUSH_MS = 500;

interface Listener {
  subject: string;
  receive(bytes: Uint8Array): void;
  subscription?: Subscription;
}

/** Connects in the background and for ever, so a service starts and serves while NATS is away. */
export class NatsTransport implements Transport {
  connected = false;
  #connection: NatsConnection | undefined;
  readonly #listeners = new Set<Listener>();
  readonly #life: Lifetime;

  constructor(
    urls: readonly URL[],
    private readonly log: Log,
    private readonly ca?: Buffer,
  ) {
    this.#life = new Lifetime(log);
    this.#life.repeat("connecting to NATS", RETRY_MS, (signal) => this.#stayConnected(urls, signal));
    this.#life.defer(() => this.#hangUp());
  }

  publish(subject: string, bytes: Uint8Array): void {
    // Nothing is buffered for later: an old heartbeat is worse than none.
    if (this.connected && !this.#connection?.isClosed()) this.#connection?.publish(subject, bytes);
  }

  subscribe(subject: string, receive: (bytes: Uint8Array) => void): () => void {
    const listener: Listener = { subject, receive };
    this.#listeners.add(listener);
    this.#attach(listener);
    return () => {
      this.#listeners.delete(listener);
      listener.subscription?.unsubscribe();
    };
  }

  close(): Promise<void> {
    return this.#life.close();
  }

  async #stayConnected(urls: readonly URL[], signal: AbortSignal): Promise<void> {
    const connection = await connectToAny(urls, this.ca, signal);
    if (this.#life.signal.aborted || signal.aborted) return connection.close();
    this.#connection = connection;
    for (const listener of this.#listeners) this.#attach(listener);
    this.connected = true;
    this.log.info("connected to NATS");
    const failure = await Promise.race([connection.closed(), goesStale(connection)]);
    this.connected = false;
    this.#connection = undefined;
    void connection.close();
    if (!this.#life.signal.aborted) this.log.warn({ cause: failure?.message }, "lost NATS; will reconnect");
  }

  #attach(listener: Listener): void {
    listener.subscription = this.#connection?.subscribe(listener.subject, {
      callback: (error, message) => {
        if (error) this.log.warn({ subject: listener.subject, cause: error.message }, "NATS refused a subscription");
        else listener.receive(message.data);
      },
    });
  }

  async #hangUp(): Promise<void> {
    const connection = this.#connection;
    if (!connection) return;
    // A leaving member's last heartbeat is still in the send buffer.
    const flushed = new AbortController();
    if (this.connected) await Promise.race([connection.flush().catch(() => {}), pause(FLUSH_MS, flushed.signal)]);
    flushed.abort();
    await connection.close();
  }
}

/** The client would first wait for its send buffer to empty, which on a dead link takes a quarter of an hour. */
async function goesStale(connection: NatsConnection): Promise<Error | undefined> {
  for await (const { type } of connection.status())
    if (type === DebugEvents.StaleConnection) return new Error("it stopped answering");
  return undefined;
}

/** One server at a time, since each one's certificate is checked against its own name or address. */
async function connectToAny(
  urls: readonly URL[],
  ca: Buffer | undefined,
  signal: AbortSignal,
): Promise<NatsConnection> {
  const failures: string[] = [];
  for (const url of urls) {
    if (signal.aborted) break;
    try {
      const host = url.hostname.replace(/^\[|\]$/g, "");
      // The client's time limit includes its own look-up, so a slow name server is allowed for.
      const beganMs = performance.now();
      await lookup(host);
      const timeout = CONNECT_MS + Math.round(performance.now() - beganMs);
      return await connect({ ...optionsFor(host, urls[0], ca), servers: url.host, timeout });
    } catch (error) {
      failures.push(`${url.host}: ${messageOf(error)}`);
    }
  }
  throw new Error(failures.join("; "));
}

/** The first URL's scheme and credentials hold for every server. */
function optionsFor(host: string, first: URL, ca: Buffer | undefined): ConnectionOptions {
  // The client ignores credentials in a URL.
  const [user, pass] = [first.username, first.password].map(decodeURIComponent);
  // These go on to Node, which without a host checks a server at an IP address against "localhost".
  const tls = { host, servername: isIP(host) ? undefined : host, ca: ca?.toString() };
  return {
    ...(pass ? { user, pass } : user ? { token: user } : {}),
    ...((first.protocol === "tls:" || ca) && { tls }),
    // The client's own resolver asks DNS before the hosts file, and with the uplink down that takes 24 s.
    resolve: false,
    // The client's own reconnection leaves timed-out sockets behind, which later deliver messages twice.
    reconnect: false,
    pingInterval: 3000,
  };
}
