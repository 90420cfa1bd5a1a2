export { Bus, type Topic } from "./bus.ts";
export { MemoryTransport } from "./memory-transport.ts";
export { NatsTransport } from "./nats-transport.ts";
