import { createServer, type Socket } from "node:net";
import { isDeepStrictEqual } from "node:util";
import { awakeMs, UsageError } from "@covey/runtime";
import {
  type ChannelCredentials,
  type Client,
  type ClientOptions,
  connectivityState,
  credentials,
  Server,
  ServerCredentials,
} from "@grpc/grpc-js";
import { type Binding, listen } from "./listen.ts";
import { type Identity, identityOf } from "./tls.ts";

/** The default of 64 KiB starves a long link; this fills 300 Mbit/s at 100 ms. */
const WINDOW_BYTES = 4 * 1024 * 1024;

const CONNECTING_MS = 10_000;
const MAX_CONNECTIONS = 16_384;
/** TCP's own probes are the cheapest, and unlike a ping they cannot time out in the queue of a slow link. */
const PROBE_MS = { client: 60_000, server: 300_000 };

const OPTIONS = { "grpc-node.flow_control_window": WINDOW_BYTES, "grpc.enable_channelz": 0 };

/** A process has one identity, which all its servers and clients show. */
let mutual: (Identity & { ca: Buffer }) | undefined;

interface GrpcSettings {
  grpcCert?: Buffer;
  grpcKey?: Buffer;
  grpcCa?: Buffer;
}

export function grpcIdentityOf({ grpcCert, grpcKey, grpcCa }: GrpcSettings): typeof mutual {
  const identity = identityOf(grpcCert, grpcKey, "--grpc-cert and --grpc-key");
  if (!identity !== !grpcCa) throw new UsageError("--grpc-cert, --grpc-key and --grpc-ca go together");
  return identity && grpcCa && { ...identity, ca: grpcCa };
}

/** To be called before any server or client is made. Called again, it renews what their next connections show. */
export function secureGrpc(settings: GrpcSettings): void {
  const next = grpcIdentityOf(settings);
  if (!isDeepStrictEqual(next, mutual)) mutual = next;
}

/** Makes a thing when it is first wanted, and again whenever the identity has been renewed. */
function forIdentity<T>(make: () => T): () => T {
  let made: { identity: typeof mutual; thing: T } | undefined;
  return () => {
    if (!made || made.identity !== mutual) made = { identity: mutual, thing: make() };
    return made.thing;
  };
}

function clientCredentials(): ChannelCredentials {
  // Services find one another by addresses that come and go, so it is the authority that counts and not the name.
  return mutual
    ? credentials.createSsl(mutual.ca, mutual.key, mutual.cert, { checkServerIdentity: () => undefined })
    : credentials.createInsecure();
}

/** The connection that a call came on. */
export type SocketOf = (call: { getPeer(): string }) => Socket | undefined;

export async function serveGrpc(
  binding: Binding,
  addServices: (server: Server, socketOf: SocketOf) => void,
  onSocket?: (socket: Socket) => void,
): Promise<{ port: number; close(): void }> {
  const server = new Server(OPTIONS);
  const sockets = new Map<string, Socket>();
  addServices(server, (call) => sockets.get(call.getPeer()));
  // We own the socket so that a port in use is reported as for every other listener.
  const injector = forIdentity(() =>
    server.createConnectionInjector(
      mutual
        ? ServerCredentials.createSsl(mutual.ca, [{ cert_chain: mutual.cert, private_key: mutual.key }], true)
        : ServerCredentials.createInsecure(),
    ),
  );
  const listener = createServer({ noDelay: true }, (socket) => {
    const peer = `${socket.remoteAddress}:${socket.remotePort}`;
    socket.on("error", () => {}).setKeepAlive(true, PROBE_MS.server);
    sockets.set(peer, socket);
    socket.on("close", () => sockets.get(peer) === socket && sockets.delete(peer));
    onSocket?.(socket);
    injector().injectConnection(socket);
  });
  listener.maxConnections = MAX_CONNECTIONS;
  const port = await listen(listener, binding);
  return {
    port,
    close() {
      listener.close();
      server.forceShutdown();
      // That leaves injected connections open, and serving.
      for (const socket of sockets.values()) socket.destroy();
    },
  };
}

export function connectGrpc<C extends Client>(
  Stub: new (address: string, credentials: ChannelCredentials, options: ClientOptions) => C,
  address: string,
  onSocket?: (socket: Socket) => void,
): C {
  const showing = showSockets((socket) => {
    socket.setKeepAlive(true, PROBE_MS.client);
    onSocket?.(socket);
  });
  return new Stub(address, showing, {
    ...OPTIONS,
    ...(mutual && { "grpc.ssl_target_name_override": "covey" }),
    // The default back-off grows to two minutes, long after a restarted service is back.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    "grpc.dns_min_time_between_resolutions_ms": 1000,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.enable_retries": 0,
    "grpc.enable_http_proxy": 0,
    "grpc.service_config_disable_resolution": 1,
  });
}

/** grpc-js has no hook for a client's socket, but it hands each new one to the credentials. */
function showSockets(onSocket: (socket: Socket) => void): ChannelCredentials {
  const proof = clientCredentials();
  const create = proof._createSecureConnector.bind(proof);
  proof._createSecureConnector = (...settings) => {
    const connector = create(...settings);
    const current = forIdentity(() => clientCredentials()._createSecureConnector(...settings));
    connector.connect = (socket) => {
      onSocket(socket);
      return current().connect(socket);
    };
    return connector;
  };
  return proof;
}

/** A client that is kept. grpc-js never gives up on a connection attempt that gets no answer, so this does. */
export class GrpcLine<C extends Client> {
  #stub: C;
  #connectingSinceMs: number | undefined;
  #socket: Socket | undefined;
  #earlierBytes = 0;
  #isClosed = false;

  constructor(
    private readonly Stub: Parameters<typeof connectGrpc<C>>[0],
    private readonly address: string,
    private readonly onSocket?: (socket: Socket) => void,
  ) {
    this.#stub = this.#connect();
  }

  /** All that has come on this line, whichever call it was for. */
  readonly heardBytes = (): number => this.#earlierBytes + (this.#socket?.bytesRead ?? 0);

  get stub(): C {
    const channel = this.#stub.getChannel();
    if (channel.getConnectivityState(false) !== connectivityState.CONNECTING) {
      this.#connectingSinceMs = undefined;
    } else if (awakeMs() - (this.#connectingSinceMs ?? Number.POSITIVE_INFINITY) > CONNECTING_MS) {
      this.hangUp();
    } else {
      this.#connectingSinceMs ??= awakeMs();
    }
    return this.#stub;
  }

  /** Drops a connection that has gone dead, so that the next call makes a new one. */
  hangUp(): void {
    if (this.#isClosed) return;
    this.#socket?.destroy();
    this.#stub.close();
    [this.#stub, this.#connectingSinceMs] = [this.#connect(), undefined];
  }

  close(): void {
    this.#isClosed = true;
    this.#stub.close();
  }

  #connect(): C {
    return connectGrpc(this.Stub, this.address, (socket) => {
      [this.#earlierBytes, this.#socket] = [this.heardBytes(), socket];
      this.onSocket?.(socket);
    });
  }
}
