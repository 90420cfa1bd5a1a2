import type { Log } from "@covey/runtime";
import { Redis } from "ioredis";
import {
  fencedOff,
  type RecordChanges,
  type Records,
  STATE_FORMAT,
  type StateStore,
  wrongFormat,
} from "./state-store.ts";

const RETRY_MS = 250;
const COMMAND_MS = 10_000;

/** Keys: lease, meta. Arguments: holder, milliseconds, seen epoch, format. Returns the format and the epoch, or 0. */
const LEASE = `
local format = redis.call('HGET', KEYS[2], 'format') or ARGV[4]
local holder = redis.call('GET', KEYS[1])
if format ~= ARGV[4] or (holder and holder ~= ARGV[1]) then return {format, 0} end
local epoch = tonumber(redis.call('HGET', KEYS[2], 'epoch') or 0)
local seen = tonumber(ARGV[3])
if not holder or epoch < seen or epoch == 0 then
  epoch = math.max(epoch, seen) + 1
  redis.call('HSET', KEYS[2], 'epoch', epoch, 'format', format)
end
redis.call('SET', KEYS[1], ARGV[1], 'PX', ARGV[2])
return {format, epoch}`;

const RELEASE = `if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end`;

/** Keys: meta, records. Arguments: epoch, then a name, "set" or "delete", and a value for each change. */
const WRITE = `
if redis.call('HGET', KEYS[1], 'epoch') ~= ARGV[1] then return 0 end
for i = 2, #ARGV, 3 do
  if ARGV[i + 1] == 'set' then redis.call('HSET', KEYS[2], ARGV[i], ARGV[i + 2])
  else redis.call('HDEL', KEYS[2], ARGV[i]) end
end
return 1`;

/** Connects in the background and for ever. While Redis is away every call fails at once, and nothing queues. */
export class RedisState implements StateStore {
  readonly #redis: Redis;
  readonly #keys: Record<"lease" | "meta" | "records", string>;
  #lastFailure = "not connected yet";

  constructor(
    private readonly url: URL,
    cluster: string,
    log: Log,
    ca?: Buffer,
  ) {
    const key = (name: string): string => `covey:{${cluster}}:${name}`;
    this.#keys = { lease: key("lease"), meta: key("meta"), records: key("records") };
    this.#redis = new Redis(url.href, {
      ...(ca && { tls: { ca } }),
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      commandTimeout: COMMAND_MS,
      socketTimeout: COMMAND_MS,
      // After a failover, the old primary may keep our connection open.
      reconnectOnError: (error) => error.message.includes("READONLY"),
      retryStrategy: () => RETRY_MS,
    });
    this.#redis.on("ready", () => log.info("connected to Redis"));
    this.#redis.on("error", (error) => {
      this.#lastFailure = error.message;
    });
  }

  async lease(holder: string, ms: number, seenEpoch: number): Promise<number | undefined> {
    const { lease, meta } = this.#keys;
    const reply = await this.#connected().eval(LEASE, 2, lease, meta, holder, ms, seenEpoch, STATE_FORMAT);
    const [format, epoch] = reply as [string, number];
    if (Number(format) !== STATE_FORMAT) throw new Error(wrongFormat(`Redis at ${this.url.host}`, format));
    return epoch || undefined;
  }

  async release(holder: string): Promise<void> {
    await this.#connected().eval(RELEASE, 1, this.#keys.lease, holder);
  }

  async load(): Promise<Records> {
    return new Map(Object.entries(await this.#connected().hgetallBuffer(this.#keys.records)));
  }

  async write(epoch: number, changes: RecordChanges): Promise<void> {
    const { meta, records } = this.#keys;
    const args = [...changes].flatMap(([name, bytes]) =>
      bytes ? [name, "set", Buffer.from(bytes)] : [name, "delete", ""],
    );
    if (!(await this.#connected().call("EVAL", [WRITE, 2, meta, records, epoch, ...args]))) throw fencedOff(epoch);
  }

  async close(): Promise<void> {
    this.#redis.disconnect();
  }

  #connected(): Redis {
    if (this.#redis.status !== "ready") throw new Error(`cannot reach Redis at ${this.url.host}: ${this.#lastFailure}`);
    return this.#redis;
  }
}
