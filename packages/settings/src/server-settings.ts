import { LOG_LEVELS } from "@covey/runtime";
import { type Definition, each, REQUIRED } from "./definition.ts";
import * as kinds from "./kinds.ts";

export const SERIES_NAMES = [
  "skyscraper",
  "dynamic-skyscraper",
  "gdb3",
  "gdb4",
  "gdb5",
  "gdb6",
  "two-channel",
] as const;
const SERVERS = ["up", "origin", "head", "member"] as const;
const LISTENERS = [...SERVERS, "receive"] as const;
export const REPLACEMENT_NAMES = ["adaptive", "fibonacci", "fixed", "doubling", "plfu", "lru", "lfu"] as const;

export const SERVER_SETTINGS = {
  library: {
    kind: { ...kinds.path, placeholder: "FOLDER|URL", isSecret: true },
    help: "The library, if the command line names none",
    on: { up: null, origin: null },
  },
  members: {
    kind: kinds.count(1, 64),
    help: "How many members to run; unset, 3, or 1 with --origin",
    on: { up: null },
  },
  idPrefix: {
    kind: kinds.word,
    help: "Goes before the members' names, m1 and so on, to tell them from another machine's",
    on: { up: null },
  },
  id: {
    kind: kinds.name,
    help: "The member's name, unique in its cluster; unset, it is made from the host name and the data folder",
    on: { member: null },
  },
  origin: {
    kind: kinds.address,
    help: "The gRPC address of the origin, or of a member of another cluster",
    on: { up: null, member: REQUIRED },
  },
  nats: {
    kind: kinds.list(kinds.url("nats", "tls")),
    help: "The site's NATS servers; an origin needs them only to broadcast over NATS, and `up` only to let other machines join",
    on: { up: null, origin: null, head: REQUIRED, member: REQUIRED },
  },
  redis: {
    kind: kinds.url("redis", "rediss"),
    help: "The Redis server for the heads' state",
    on: { up: null, head: REQUIRED },
  },
  cluster: {
    kind: kinds.word,
    help: "Keeps apart clusters that share a NATS or a Redis",
    on: each(SERVERS, "covey"),
  },

  dataDir: {
    kind: kinds.path,
    help: "The folder for the cache, or for an origin's memory of its library and its recordings",
    on: { up: ".covey", origin: ".covey", member: ".covey" },
  },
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
  replacement: {
    kind: kinds.choice(REPLACEMENT_NAMES),
    help: "How a member picks what to evict from the room that the plan leaves it",
    on: { up: "adaptive", member: "adaptive" },
  },
  rescan: {
    kind: kinds.time("100ms", "1d"),
    help: "How often a folder is scanned or a bucket or WebDAV share is listed, for changes that are not announced; for a web server, how long a file is fresh unless its server says",
    on: { up: "30s", origin: "30s" },
  },
  upstreamTimeout: {
    kind: kinds.time("100ms", "5m"),
    help: "How long a library's server may stay silent",
    on: { up: "10s", origin: "10s" },
  },
  upstreamAllow: {
    kind: kinds.list(kinds.url("https", "http")),
    help: "Further bases that a library's server may redirect to",
    on: { up: null, origin: null },
  },
  upstreamValidator: {
    kind: kinds.choice(["auto", "etag", "last-modified", "length"]),
    help: "What tells two versions on a web server apart, besides their length; auto takes both ETag and date",
    on: { up: "auto", origin: "auto" },
  },
  upstreamHeader: {
    kind: kinds.headers,
    help: "Extra request headers for a library's web server",
    on: { up: null, origin: null },
  },
  upstreamTokenParams: {
    kind: kinds.list(kinds.parameter),
    help: "Query parameters, such as tokens, that are sent to a library's web server but are no part of the title",
    on: { up: null, origin: null },
  },
  upstreamApproval: {
    kind: kinds.time("100ms", "1d"),
    help: "How long that server's approval of a token holds for a title",
    on: { up: "5m", origin: "5m" },
  },
  s3Endpoint: {
    kind: kinds.url("https", "http"),
    help: "The server of s3:// libraries, if it is not Amazon's; AWS_ENDPOINT_URL also names it",
    on: { up: null, origin: null },
  },
  mount: {
    kind: kinds.mounts,
    help: "Further libraries of any kind, each under a folder of its own",
    on: { up: null, origin: null },
  },

  source: {
    kind: kinds.byTitle(kinds.url("rtsp", "rtsps")),
    help: "Titles that come from other RTSP servers, live or stored",
    on: { up: null, origin: null },
  },
  sourceCa: {
    kind: kinds.pem,
    help: "The authorities, or cameras' own certificates, to trust for `rtsps://` sources, if not the system's",
    on: { up: null, origin: null },
  },

  renditions: {
    kind: kinds.list(kinds.height),
    help: "Have ffmpeg make smaller versions of each film, by height, and offer them as HLS variants",
    on: { up: null, origin: null },
  },
  renditionsSize: {
    kind: kinds.size("1KiB", "1024TiB"),
    help: "The most that the origin stores of those, in its data folder",
    on: { up: "20GiB", origin: "20GiB" },
  },

  uplink: {
    kind: kinds.choice(["grpc", "rtp"]),
    help: "How bytes come from the origin; rtp is paced UDP, for lossy links",
    on: { up: "grpc", member: "grpc" },
  },
  uplinkLimit: {
    kind: kinds.rate,
    help: "The most that the whole cluster takes from its origin; on an origin, the most that it sends to each cluster",
    reloads: true,
    on: each(SERVERS, null),
  },
  uplinkSchedule: {
    kind: kinds.schedule,
    help: "Rates that replace --uplink-limit in some hours of each day, in this machine's time zone",
    reloads: true,
    on: each(SERVERS, null),
  },
  uplinkQuota: {
    kind: kinds.size("1KiB", "1024TiB"),
    help: "The most that may cross the uplink in a month, both ways and with headers; fills stop at nine tenths of it",
    reloads: true,
    on: { up: null, head: null },
  },
  quotaDay: {
    kind: kinds.count(1, 31),
    help: "The day of the month on which the quota starts afresh",
    reloads: true,
    on: { up: "1", head: "1" },
  },
  atQuota: {
    kind: kinds.atQuota,
    help: "Once the quota is used up: play only what is cached, only warn, or hold the uplink to a rate",
    reloads: true,
    on: { up: "stop", head: "stop" },
  },
  stage: {
    kind: kinds.byTitle(kinds.rate),
    help: "Store just enough of these titles to play them with the rest pulled at a constant rate",
    on: { up: null, member: null },
  },
  stageAlgorithm: {
    kind: kinds.choice(["cc", "oc", "osc"]),
    help: "Which bytes are staged",
    on: { up: "osc", member: "osc" },
  },
  stageBuffer: {
    kind: kinds.size("1KiB", "64MiB"),
    help: "How far the pull of a staged title may run ahead",
    on: { up: "4MiB", member: "4MiB" },
  },
  stageDelay: { kind: kinds.time("0", "10s"), help: "The head start of that pull", on: { up: "0", member: "0" } },

  broadcast: { kind: kinds.list(kinds.path), help: "Titles to broadcast", on: { up: null, origin: null } },
  broadcastTop: {
    kind: kinds.count(0, 256),
    help: "Also broadcast this many of the titles that the heads report as most viewed",
    on: { up: "0", origin: "0" },
  },
  broadcastBuffer: {
    kind: kinds.time("1ms", "1000d"),
    help: "The play time that every member gives to the prefixes of all broadcast titles",
    on: { up: "30m", origin: "30m" },
  },
  broadcastSeries: {
    kind: kinds.choice(SERIES_NAMES),
    help: "How suffixes are cut into segments",
    on: { up: "skyscraper", origin: "skyscraper" },
  },
  broadcastMaxChannels: {
    kind: kinds.count(1, 32),
    help: "The most channels that one title gets",
    on: { up: "16", origin: "16" },
  },
  broadcastTransport: {
    kind: kinds.choice(["multicast", "nats"]),
    help: "What carries the channels",
    on: { up: "multicast", origin: "multicast" },
  },

  multicastGroups: {
    kind: kinds.groups,
    help: "The groups that this service sends to",
    on: { up: "239.255.42.0/24", origin: "239.255.43.0/24", member: "239.255.42.0/24" },
  },
  multicastPort: {
    kind: kinds.count(1024, 60_000),
    help: "The first UDP port of those groups",
    on: { up: "5004", origin: "5004", member: "5004" },
  },
  multicastInterface: {
    kind: kinds.ipv4,
    help: "The address of the interface for multicast; unset, the routing table decides",
    on: { up: null, origin: null, member: null, receive: null },
  },
  multicastTtl: {
    kind: kinds.count(0, 255),
    help: "How many routers multicast may cross, plus one",
    on: { up: "1", origin: "1", member: "1" },
  },

  twoChannels: { kind: kinds.flag, help: "Never listen to more than two channels at once", on: { receive: "off" } },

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
  replicas: {
    kind: kinds.choice(["popularity", "load"]),
    help: "Give a title ⌈s/2ⁿ⌉ copies, or only as many as its measured load needs",
    on: { up: "popularity", head: "popularity" },
  },
  fillWindow: {
    kind: kinds.hours,
    help: "The hours, in the head's time zone, in which planned copies may cross the uplink; unset, always",
    on: { up: null, head: null },
  },
  lease: {
    kind: kinds.time("500ms", "5m"),
    help: "How long a silent head stays the leader",
    on: { up: "5s", head: "5s" },
  },

  host: { kind: kinds.host, help: "The address that every listener binds to", on: each(LISTENERS, "127.0.0.1") },
  advertise: {
    kind: kinds.host,
    help: "The name or address by which other services reach this one, if it is not --host",
    on: each(SERVERS, null),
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
  anyPort: { kind: kinds.flag, help: "Put every listener on a free port", on: each(LISTENERS, "off") },
  httpPort: {
    kind: kinds.port,
    help: "Where players get HTTP; under `up`, each further member takes the next port",
    on: { up: "8080", member: "8080", receive: "8090" },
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
    help: "Where other services connect; under `up`, the services count up from it, and unset it is 7400 with --nats, or else any free port",
    on: { up: null, origin: "7400", head: "7401", member: "7402" },
  },
  adminPort: {
    kind: kinds.port,
    help: "Metrics, health and the admin API; under `up`, the origin, the head and the members count up from it",
    on: { up: "9400", origin: "9400", head: "9401", member: "9402" },
  },

  tlsCert: {
    kind: kinds.pem,
    reloads: "if set",
    help: "The certificate chain for HTTP, RTSP and the admin port, which then take TLS only",
    on: each(SERVERS, null),
  },
  tlsKey: { kind: kinds.pem, reloads: "if set", help: "Its private key", on: each(SERVERS, null) },
  grpcCert: {
    kind: kinds.pem,
    reloads: "if set",
    help: "This service's certificate, for mutual TLS between services",
    on: each(SERVERS, null),
  },
  grpcKey: { kind: kinds.pem, reloads: "if set", help: "Its private key", on: each(SERVERS, null) },
  grpcCa: {
    kind: kinds.pem,
    reloads: "if set",
    help: "The private authority whose certificates let a service in",
    on: each(SERVERS, null),
  },
  natsCa: {
    kind: kinds.pem,
    help: "The authority to trust for NATS, if not the system's",
    on: each(SERVERS, null),
  },
  redisCa: {
    kind: kinds.pem,
    help: "The authority to trust for Redis, if not the system's",
    on: { up: null, head: null },
  },
  adminToken: {
    kind: kinds.secret,
    reloads: "if set",
    help: "Needed for every admin action; without one, only a head on loopback takes them",
    on: { up: null, head: null },
  },
  urlKey: {
    kind: kinds.list(kinds.secret),
    reloads: "if set",
    help: "Let in only viewers with a URL signed by one of these keys; the first signs",
    on: { up: null, head: null, member: null },
  },
  rtspUser: {
    kind: kinds.list(kinds.user),
    reloads: "if set",
    help: "Let in only these viewers, by RTSP Digest, and those with a signed URL",
    on: { up: null, member: null },
  },
  rtspDigest: {
    kind: kinds.choice(["MD5", "SHA-256"]),
    help: "The hash for that; many players know only MD5",
    on: { up: "MD5", member: "MD5" },
  },
  maxViewers: {
    kind: kinds.count(1, 100_000),
    help: "Past this many on a member, new viewers are redirected or refused",
    on: { up: "4096", member: "4096" },
  },
  maxConnections: {
    kind: kinds.count(1, 1_000_000),
    help: "The most connections to a member, for HTTP and again for RTSP",
    on: { up: "16384", member: "16384" },
  },
  requestRate: {
    kind: kinds.count(1, 10_000_000),
    help: "The most requests a second from one address to a member",
    on: { up: "200000", member: "200000" },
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
  accessLog: {
    kind: kinds.path,
    help: "A file that gets a line for each request from a viewer, in the combined log format; SIGHUP reopens it",
    on: { up: null, member: null },
  },
  logLevel: { kind: kinds.choice(LOG_LEVELS), help: "The least level that is logged", on: each(LISTENERS, "info") },
  json: { kind: kinds.flag, help: "Print the result as one line of JSON", on: each(LISTENERS, "off") },
} as const satisfies Record<string, Definition>;
