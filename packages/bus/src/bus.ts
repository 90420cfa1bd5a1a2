import { type Log, messageOf } from "@covey/runtime";

/** A subject and the message that travels on it. */
export interface Topic<Message> {
  name: string;
  /** Every cluster on the bus hears it. */
  isGlobal?: boolean;
  codec: { encode(message: Message): { finish(): Uint8Array }; decode(bytes: Uint8Array): Message };
}

/** Moves bytes to every current subscriber, at most once and in the order that one sender sent them. */
export interface Transport {
  readonly connected: boolean;
  publish(subject: string, bytes: Uint8Array): void;
  /** Returns the function that ends the subscription. */
  subscribe(subject: string, receive: (bytes: Uint8Array) => void): () => void;
  close(): Promise<void>;
}

/** NATS's default limit on a message. */
const MAX_MESSAGE_BYTES = 1024 * 1024;

/** Typed messages within one cluster. Any may be lost, so each protocol on top repeats or repairs itself. */
export class Bus {
  constructor(
    private readonly transport: Transport,
    private readonly cluster: string,
    private readonly log: Log,
  ) {}

  get connected(): boolean {
    return this.transport.connected;
  }

  publish<Message>(topic: Topic<Message>, message: Message): void {
    const bytes = topic.codec.encode(message).finish();
    if (bytes.length > MAX_MESSAGE_BYTES)
      throw new Error(`a ${topic.name} message of ${bytes.length} bytes is too large`);
    this.transport.publish(this.#subject(topic), bytes);
  }

  subscribe<Message>(topic: Topic<Message>, receive: (message: Message) => void): { close(): void } {
    const close = this.transport.subscribe(this.#subject(topic), (bytes) => {
      try {
        receive(topic.codec.decode(bytes));
      } catch (error) {
        this.log.warn({ topic: topic.name, cause: messageOf(error) }, "dropped a message");
      }
    });
    return { close };
  }

  close(): Promise<void> {
    return this.transport.close();
  }

  #subject({ name, isGlobal }: Omit<Topic<unknown>, "codec">): string {
    return isGlobal ? `covey.v1.${name}` : `covey.v1.${this.cluster}.${name}`;
  }
}
