import { LOG_LEVELS } from "../log.ts";
import type { Kind } from "./kinds.ts";
import * as kinds from "./kinds.ts";

/** Stands in place of a default for a setting that must be given. */
export const REQUIRED = Symbol("required");

/** A default, as a user would type it; null when the setting may stay unset. */
export type Default = string | null | typeof REQUIRED;

export interface Definition {
  kind: Kind<unknown>;
  help: string;
  /** The commands that take the setting, each with its default. */
  on: Readonly<Record<string, Default>>;
}

function servers<const Value extends Default>(value: Value): Record<"up" | "origin" | "head" | "member", Value> {
  return { up: value, origin: value, head: value, member: value };
}

/** Every setting. `cacheSize` is the flag --cache-size, the variable COVEY_CACHE_SIZE and the YAML key cache-size. */
export const SCHEMA = {
  members: { kind: kinds.count(1, 64), help: "How many members to run", on: { up: "3" } },
  id: {
    kind: kinds.name,
    help: "The member's name, unique in its cluster; unset, it is made from the host name and the data folder",
    on: { member: null },
  },
  origin: { kind: kinds.address, help: "The origin's gRPC address", on: { member: REQUIRED } },
  nats: {
    kind: kinds.list(kinds.url("nats", "tls")),
    help: "The site's NATS servers; an origin uses them only to show itself to the head",
    on: { origin: null, head: REQUIRED, member: REQUIRED },
  },
  redis: { kind: kinds.url("redis", "rediss"), help: "The Redis server for the heads' state", on: { head: REQUIRED } },
  cluster: {
    kind: kinds.word,
    help: "Keeps apart clusters that share a NATS or a Redis",
    on: { origin: "covey", head: "covey", member: "covey" },
  },

  dataDir: { kind: kinds.path, help: "The folder for the cache", on: { up: ".covey", member: ".covey" } },
  cacheSize: {
    kind: kinds.size("0", "1024TiB"),
    help: "The most that each member stores",
    on: { up: "1GiB", member: "10GiB" },
  },
  blockSize: {
    kind: kinds.size("1KiB", "16MiB"),
    help: "The unit of fetching and storing; fixed once a cache folder holds a title",
    on: { up: "1MiB", member: "1MiB" },
  },
  redirect: {
    kind: kinds.onOff,
    help: "Send a new viewer to a member that holds the title; off relays from that member instead",
    on: { up: "on", member: "on" },
  },
  rescan: {
    kind: kinds.time("100ms", "1d"),
    help: "How often the whole folder is scanned, for changes that the system does not announce; for a URL, how long a file is fresh unless its server says",
    on: { up: "30s", origin: "30s" },
  },
  upstreamTimeout: {
    kind: kinds.time("100ms", "5m"),
    help: "How long a library's server may stay silent",
    on: { up: "10s", origin: "10s" },
  },

  period: { kind: kinds.time("100ms", "7d"), help: "How often the head plans", on: { up: "1m", head: "1h" } },
  history: {
    kind: kinds.count(1, 10_000),
    help: "How many periods with viewings the popularity index looks back over",
    on: { up: "168", head: "168" },
  },
  policy: {
    kind: kinds.choice(["default", "paper"]),
    help: "How the head places copies",
    on: { up: "default", head: "default" },
  },
  lease: {
    kind: kinds.time("500ms", "5m"),
    help: "How long a silent head stays the leader",
    on: { up: "5s", head: "5s" },
  },

  host: { kind: kinds.host, help: "The address that every listener binds to", on: servers("127.0.0.1") },
  advertise: {
    kind: kinds.host,
    help: "The name or address by which other services reach this one, if it is not --host",
    on: servers(null),
  },
  advertiseHttp: {
    kind: kinds.url("http", "https"),
    help: "Where redirects send HTTP players for this member, if they cannot reach it as other services do",
    on: { member: null },
  },
  advertiseRtsp: {
    kind: kinds.url("rtsp", "rtsps"),
    help: "Where redirects send RTSP players for this member, if they cannot reach it as other services do",
    on: { member: null },
  },
  anyPort: { kind: kinds.flag, help: "Put every listener on a free port", on: servers("off") },
  httpPort: {
    kind: kinds.port,
    help: "Where players get HTTP; under `up`, each further member takes the next port",
    on: { up: "8080", member: "8080" },
  },
  rtspPort: {
    kind: kinds.port,
    help: "Where players get RTSP; under `up`, each further member takes the next port",
    on: { up: "8554", member: "8554" },
  },
  rtpPort: {
    kind: kinds.port,
    help: "The even UDP port that RTP leaves from; RTCP uses the next; 0 takes a free pair",
    on: { member: "0" },
  },
  grpcPort: {
    kind: kinds.port,
    help: "Where other services connect",
    on: { origin: "7400", head: "7401", member: "7402" },
  },
  adminPort: {
    kind: kinds.port,
    help: "Metrics, health and the admin API; under `up`, the origin, the head and the members count up from it",
    on: { up: "9400", origin: "9400", head: "9401", member: "9402" },
  },

  sessionTimeout: {
    kind: kinds.time("1s", "1h"),
    help: "How long an RTSP session is promised to last without a sign of life",
    on: { up: "60s", member: "60s" },
  },
  shutdownGrace: {
    kind: kinds.time("0", "1h"),
    help: "How long HTTP responses under way may take to finish at shutdown",
    on: { up: "2s", member: "5s" },
  },
  logLevel: { kind: kinds.choice(LOG_LEVELS), help: "The least level that is logged", on: servers("info") },
  json: { kind: kinds.flag, help: "Print the result as one line of JSON", on: servers("off") },
} as const satisfies Record<string, Definition>;

type Schema = typeof SCHEMA;

export type CommandName = { [Key in keyof Schema]: keyof Schema[Key]["on"] }[keyof Schema];

/** The settings of one command. Sizes are in bytes and times in milliseconds. */
export type Settings<Command extends CommandName> = {
  readonly [Key in keyof Schema as Command extends keyof Schema[Key]["on"] ? Key : never]:
    | ReturnType<Schema[Key]["kind"]["parse"]>
    | (Schema[Key]["on"] extends Record<Command, null> ? undefined : never);
};

export function definitionsFor(command: CommandName): [key: string, definition: Definition][] {
  return Object.entries<Definition>(SCHEMA).filter(([, definition]) => command in definition.on);
}

export function flagName(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function variableName(key: string): string {
  return `COVEY_${flagName(key).replaceAll("-", "_").toUpperCase()}`;
}
