import { messageOf, Notifier, Watchdog } from "@covey/runtime";
import {
  type CallOptions,
  type ClientReadableStream,
  Metadata,
  type ServerWritableStream,
  type StatusObject,
  status,
} from "@grpc/grpc-js";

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
    const underWay = call(new Metadata(), {}, (error, response) => {
      watchdog.stop();
      signal?.removeEventListener("abort", cancel);
      if (error) reject(error);
      else resolve(response);
    });
    // gRPC's own deadline would run on while this process stands still.
    const watchdog = new Watchdog(timeoutMs, () => {
      reject(silenceError(timeoutMs));
      cancel();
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

interface ReceiveOptions {
  silenceMs: number;
  signal?: AbortSignal;
  /** Of the call's connection. While that is busy, the call may only be waiting its turn. */
  heardBytes?: () => number;
}

export function silenceError(silenceMs: number): Error {
  return Object.assign(new Error(`no answer for ${silenceMs} ms`), { code: status.DEADLINE_EXCEEDED });
}

/** Reads a streaming call, and gives up if the other end says nothing for `silenceMs` while we wait on it. */
export async function* receiveStream<Response>(
  call: ClientReadableStream<Response>,
  { silenceMs, signal, heardBytes }: ReceiveOptions,
): AsyncGenerator<Response, void> {
  let waiting = true;
  let wentSilent = false;
  const cancel = (): void => call.cancel();
  const giveUp = (): void => {
    if (!waiting) return;
    wentSilent = true;
    cancel();
  };
  const watchdog = new Watchdog(silenceMs, giveUp, heardBytes);
  // Cancelling raises an error on the call, perhaps after we have stopped reading it.
  call.on("error", () => {});
  signal?.addEventListener("abort", cancel);
  try {
    signal?.throwIfAborted();
    for await (const message of call) {
      waiting = false;
      yield message;
      waiting = true;
      watchdog.feed();
    }
  } catch (error) {
    throw wentSilent ? silenceError(silenceMs) : error;
  } finally {
    watchdog.stop();
    signal?.removeEventListener("abort", cancel);
    cancel();
  }
}
