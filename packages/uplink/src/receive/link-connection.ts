import type { Socket } from "node:net";
import { connectGrpc } from "@covey/net";
import { ConnectRequest, type ConnectResponse, LinkServiceClient } from "@covey/proto";
import type { ClientDuplexStream } from "@grpc/grpc-js";

/** Chunks are confirmed after this long, or at once when this much has come. */
const [CONFIRM_MS, CONFIRM_BYTES] = [25, 16 * 1024];

interface ConnectionParts {
  address: string;
  onSocket(socket: Socket): void;
  onMessage(message: ConnectResponse): void;
  onLost(error: unknown): void;
}

/** One TCP connection of a session, at the receiver. */
export class LinkConnection {
  socket: Socket | undefined;
  readonly #stub: LinkServiceClient;
  readonly #call: ClientDuplexStream<ConnectRequest, ConnectResponse>;
  #chunks = 0;
  #unconfirmedBytes = 0;
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  constructor(parts: ConnectionParts, hello: ConnectRequest["hello"]) {
    this.#stub = connectGrpc(LinkServiceClient, parts.address, (socket) => {
      this.socket = socket;
      if (this.#isClosed) socket.destroy();
      else parts.onSocket(socket);
    });
    const lose = (error: unknown): void => {
      if (this.#isClosed) return;
      this.close();
      parts.onLost(error);
    };
    this.#call = this.#stub.connect();
    this.#call.on("error", lose).on("end", () => lose(new Error("it ended the session")));
    this.#call.on("data", (message: ConnectResponse) => {
      if (this.#isClosed) return;
      if (message.chunk) this.#confirmSoon(message.chunk.data.length);
      parts.onMessage(message);
    });
    this.say({ hello });
  }

  say(message: Partial<ConnectRequest>): void {
    if (!this.#isClosed) this.#call.write({ ...ConnectRequest.create(), ...message });
  }

  /** Commands have yet to leave, so more would only pile up. */
  get isBackedUp(): boolean {
    return this.#call.writableNeedDrain;
  }

  close(): void {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    this.#call.cancel();
    this.#stub.close();
    this.socket?.destroy();
  }

  #confirmSoon(bytes: number): void {
    const confirm = (): void => {
      clearTimeout(this.#timer);
      [this.#timer, this.#unconfirmedBytes] = [undefined, 0];
      this.say({ chunks: this.#chunks });
    };
    this.#chunks++;
    this.#timer ??= setTimeout(confirm, CONFIRM_MS);
    // One for all that this read of the socket has brought.
    if (this.#unconfirmedBytes < CONFIRM_BYTES && this.#unconfirmedBytes + bytes >= CONFIRM_BYTES)
      setImmediate(confirm);
    this.#unconfirmedBytes += bytes;
  }
}
