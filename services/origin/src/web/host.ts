import type { Socket } from "node:net";
import type { WireMeter } from "@covey/net";
import { Pool } from "undici";
import { Connections, KEEP_ALIVE_MS } from "./connections.ts";

const CONNECTIONS = 64;

/** The connections to one scheme, host and port. */
export class Host {
  readonly connections: Connections;
  readonly pool: Pool;
  /** A new connection for each request: after a reboot or a change of address, all the kept ones are dead. */
  readonly retries: Pool;

  constructor(origin: string, timeoutMs: number, meter: WireMeter) {
    this.connections = new Connections(new URL(origin), timeoutMs, meter);
    const poolOf = (connect: () => Promise<Socket>, options: Pool.Options): Pool =>
      new Pool(origin, {
        connections: CONNECTIONS,
        connect: (_, done) =>
          connect().then(
            (socket) => done(null, socket),
            (error) => done(error, null),
          ),
        headersTimeout: timeoutMs,
        bodyTimeout: timeoutMs,
        ...options,
      });
    this.pool = poolOf(() => this.connections.take(), { keepAliveTimeout: KEEP_ALIVE_MS });
    this.retries = poolOf(() => this.connections.open(), { pipelining: 0 });
  }

  async close(): Promise<void> {
    const destroyed = Promise.all([this.pool.destroy(), this.retries.destroy()]);
    this.connections.close();
    await destroyed;
  }
}
