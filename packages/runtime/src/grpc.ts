import { createServer, type Socket } from "node:net";
import {
  type CallOptions,
  type ChannelCredentials,
  type Client,
  type ClientOptions,
  type ClientReadableStream,
  connectivityState,
  credentials,
  Metadata,
  Server,
  ServerCredentials,
  type ServerWritableStream,
  type StatusObject,
  status,
} from "@grpc/grpc-js";
import { messageOf, UsageError } from "./errors.ts";
import { type Binding, listen } from "./listen.ts";
import { Notifier } from "./notifier.ts";
import { type Identity, identityOf } from "./tls.ts";

/** The default of 64 KiB starves a long link; this fills 300 Mbit/s at 100 ms. */
const WINDOW_BYTES = 4 * 1024 * 1024;

const CONNECTING_MS = 10_000;
const MAX_CONNECTIONS = 16_384;

const OPTIONS = { "grpc-node.flow_control_window": WINDOW_BYTES, "grpc.enable_channelz": 0 };

/** A process has one identity, which all its servers and clients show. */
let mutual: (Identity & { ca: Buffer }) | undefined;

/** To be called before any server or client is made. */
export function secureGrpc({
  grpcCert,
  grpcKey,
  grpcCa,
}: {
  grpcCert?: Buffer;
  grpcKey?: Buffer;
  grpcCa?: Buffer;
}): void {
  const identity = identityOf(grpcCert, grpcKey, "--grpc-cert and --grpc-key");
  if (!identity !== !grpcCa) throw new UsageError("--grpc-cert, --grpc-key and --grpc-ca go together");
  mutual = identity && grpcCa && { ...identity, ca: grpcCa };
}

export async function serveGrpc(
  binding: Binding,
  addServices: (server: Server) => void,
): Promise<{ port: number; close(): void }> {
  const server = new Server({ ...OPTIONS, "grpc.keepalive_time_ms": 60_000 });
  addServices(server);
  // We own the socket so that a port in use is reported as for every other listener.
  const injector = server.createConnectionInjector(
    mutual
      ? ServerCredentials.createSsl(mutual.ca, [{ cert_chain: mutual.cert, private_key: mutual.key }], true)
      : ServerCredentials.createInsecure(),
  );
  const sockets = new Set<Socket>();
  const listener = createServer({ noDelay: true }, (socket) => {
    socket.on("error", () => {});
    sockets.add(socket.on("close", () => sockets.delete(socket)));
    injector.injectConnection(socket);
  });
  listener.maxConnections = MAX_CONNECTIONS;
  const port = await listen(listener, binding);
  return {
    port,
    close() {
      listener.close();
      server.forceShutdown();
      // That leaves injected connections open, and serving.
      for (const socket of sockets) socket.destroy();
    },
  };
}

export function connectGrpc<C extends Client>(
  Stub: new (address: string, credentials: ChannelCredentials, options: ClientOptions) => C,
  address: string,
): C {
  // Services find one another by addresses that come and go, so it is the authority that counts and not the name.
  const proof =
    mutual && credentials.createSsl(mutual.ca, mutual.key, mutual.cert, { checkServerIdentity: () => undefined });
  return new Stub(address, proof ?? credentials.createInsecure(), {
    ...OPTIONS,
    ...(proof && { "grpc.ssl_target_name_override": "covey" }),
    // The default back-off grows to two minutes, long after a restarted service is back.
    "grpc.initial_reconnect_backoff_ms": 100,
    "grpc.max_reconnect_backoff_ms": 1000,
    "grpc.dns_min_time_between_resolutions_ms": 1000,
    "grpc.use_local_subchannel_pool": 1,
    "grpc.enable_retries": 0,
    "grpc.enable_http_proxy": 0,
    "grpc.service_config_disable_resolution": 1,
    "grpc.keepalive_time_ms": 30_000,
  });
}

/** A client that is kept. grpc-js never gives up on a connection attempt that gets no answer, so this does. */
export class GrpcLine<C extends Client> {
  #stub: C;
  #connectingSinceMs: number | undefined;

  constructor(
    private readonly Stub: Parameters<typeof connectGrpc<C>>[0],
    private readonly address: string,
  ) {
    this.#stub = connectGrpc(Stub, address);
  }

  get stub(): C {
    const channel = this.#stub.getChannel();
    if (channel.getConnectivityState(false) !== connectivityState.CONNECTING) {
      this.#connectingSinceMs = undefined;
    } else if (performance.now() - (this.#connectingSinceMs ?? Number.POSITIVE_INFINITY) > CONNECTING_MS) {
      this.#stub.close();
      [this.#stub, this.#connectingSinceMs] = [connectGrpc(this.Stub, this.address), undefined];
    } else {
      this.#connectingSinceMs ??= performance.now();
    }
    return this.#stub;
  }

  close(): void {
    this.#stub.close();
  }
}

/** Makes a unary call, which fails if it has not been answered in time. */
export function askGrpc<Response>(
  timeoutMs: number,
  call: (
    metadata: Metadata,
    options: CallOptions,
    answer: (error: Error | null, response: Response) => void,
  ) => { cancel(): void },
  signal?: AbortSignal,
): Promise<Response> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const cancel = (): void => underWay.cancel();
    const underWay = call(new Metadata(), { deadline: Date.now() + timeoutMs }, (error, response) => {
      signal?.removeEventListener("abort", cancel);
      if (error) reject(error);
      else resolve(response);
    });
    signal?.addEventListener("abort", cancel);
  });
}

interface SendOptions<Response> {
  /** Sent when the stream has been quiet for `quietMs`, so that the caller can tell slow from dead. */
  stillAlive?: Response;
  quietMs?: number;
  statusOf?: (error: unknown) => Partial<StatusObject>;
}

/** Answers a streaming call from an iterable, no faster than the caller reads. The signal aborts if it hangs up. */
export async function sendStream<Response>(
  call: ServerWritableStream<unknown, Response>,
  produce: (signal: AbortSignal) => AsyncIterable<Response> | Iterable<Response>,
  { stillAlive, quietMs = 1000, statusOf = unavailable }: SendOptions<Response> = {},
): Promise<void> {
  const hangUp = new AbortController();
  const drained = new Notifier();
  call.on("cancelled", () => hangUp.abort()).on("drain", () => drained.notify());
  const reminder = stillAlive && setInterval(() => call.writableLength === 0 && call.write(stillAlive), quietMs);
  try {
    for await (const message of produce(hangUp.signal)) {
      if (!call.write(message)) await drained.next(hangUp.signal);
      if (hangUp.signal.aborted) return;
      reminder?.refresh();
    }
    call.end();
  } catch (error) {
    if (!hangUp.signal.aborted) call.emit("error", statusOf(error));
  } finally {
    clearInterval(reminder);
  }
}

function unavailable(error: unknown): Partial<StatusObject> {
  return { code: status.UNAVAILABLE, details: messageOf(error) };
}

/** Reads a streaming call, and gives up if the other end says nothing for `silenceMs` while we wait on it. */
export async function* receiveStream<Response>(
  call: ClientReadableStream<Response>,
  { silenceMs, signal }: { silenceMs: number; signal?: AbortSignal },
): AsyncGenerator<Response, void> {
  let waiting = true;
  let wentSilent = false;
  const cancel = (): void => call.cancel();
  const watchdog = setTimeout(() => {
    if (!waiting) return;
    wentSilent = true;
    cancel();
  }, silenceMs);
  // Cancelling raises an error on the call, perhaps after we have stopped reading it.
  call.on("error", () => {});
  signal?.addEventListener("abort", cancel);
  try {
    signal?.throwIfAborted();
    for await (const message of call) {
      waiting = false;
      yield message;
      waiting = true;
      watchdog.refresh();
    }
  } catch (error) {
    if (!wentSilent) throw error;
    throw Object.assign(new Error(`no answer for ${silenceMs} ms`), { code: status.DEADLINE_EXCEEDED });
  } finally {
    clearTimeout(watchdog);
    signal?.removeEventListener("abort", cancel);
    cancel();
  }
}
