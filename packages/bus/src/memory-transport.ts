import { EventEmitter } from "node:events";
import type { Transport } from "./bus.ts";

/** Stands in for NATS among services that share a process. */
export class MemoryTransport implements Transport {
  connected = true;
  readonly #subjects = new EventEmitter().setMaxListeners(0);

  publish(subject: string, bytes: Uint8Array): void {
    // Later, as over a network: no handler runs inside its sender's call.
    if (this.connected) setImmediate(() => this.#subjects.emit(subject, bytes));
  }

  subscribe(subject: string, receive: (bytes: Uint8Array) => void): () => void {
    this.#subjects.on(subject, receive);
    return () => this.#subjects.off(subject, receive);
  }

  async close(): Promise<void> {
    this.connected = false;
  }
}
