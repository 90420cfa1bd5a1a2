import { createSocket, type Socket } from "node:dgram";
import type { Bus, Topic } from "@covey/bus";
import { type MulticastSettings, openMulticastSender } from "@covey/net";
import type { Reception } from "@covey/proto";
import type { Log } from "@covey/runtime";

const RECEIVE_BUFFER_BYTES = 4 * 1024 * 1024;

export type Channel = Pick<Reception, "address" | "port" | "subject">;

/** What carries channels: multicast groups, or NATS subjects. */
export class ChannelTransport {
  #sender: Socket | undefined;
  #opening: Promise<void> | undefined;
  #hasComplained = false;

  constructor(
    private readonly settings: Pick<MulticastSettings, "multicastInterface"> & { multicastTtl?: number },
    private readonly log: Log,
    private readonly bus?: Bus,
  ) {}

  /** Must have resolved before anything is sent to a group. */
  openSender(): Promise<void> {
    this.#opening ??= openMulticastSender({ multicastTtl: 1, ...this.settings }).then((socket) => {
      this.#sender = socket;
    });
    return this.#opening;
  }

  send({ address, port, subject }: Channel, packet: Buffer): void {
    if (subject) this.bus?.publish(topicOf(subject), packet);
    else this.#sender?.send(packet, port, address);
  }

  /** Returns the function that leaves. A channel that cannot be joined is merely silent, and its bytes get repaired. */
  join({ address, port, subject }: Channel, receive: (packet: Buffer) => void): () => void {
    if (subject) return this.bus?.subscribe(topicOf(subject), receive).close ?? (() => {});
    const socket = createSocket({ type: "udp4", reuseAddr: true, recvBufferSize: RECEIVE_BUFFER_BYTES });
    socket.on("message", receive).on("error", (error) => this.#complain(address, error));
    socket.bind(port, process.platform === "win32" ? undefined : address, () => {
      try {
        socket.addMembership(address, this.settings.multicastInterface);
      } catch (error) {
        this.#complain(address, error as Error);
      }
    });
    return () => void socket.close();
  }

  close(): void {
    this.#sender?.close();
    this.#sender = undefined;
  }

  #complain(group: string, { message }: Error): void {
    if (!this.#hasComplained) this.log.warn({ group, cause: message }, "cannot join a multicast group; using unicast");
    this.#hasComplained = true;
  }
}

function topicOf(subject: string): Topic<Buffer> {
  return {
    name: `broadcast.${subject}`,
    isGlobal: true,
    codec: { encode: (packet) => ({ finish: () => packet }), decode: (bytes) => Buffer.from(bytes) },
  };
}
