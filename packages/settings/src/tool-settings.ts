import { type Definition, each, REQUIRED } from "./definition.ts";
import * as kinds from "./kinds.ts";
import { REPLACEMENT_NAMES, SERIES_NAMES } from "./server-settings.ts";

const CACHES = ["simulate placement", "simulate replacement"] as const;
const SIMULATIONS = [...CACHES, "simulate rate"] as const;
const OPERATING = ["status", "ls", "search", "prefetch", "pin", "unpin", "purge", "drain", "seed", "doctor"] as const;
const TOOLS = [...OPERATING, "sign", ...SIMULATIONS, "plan staging", "plan broadcast"] as const;

/** The settings of the commands that run and end. */
export const TOOL_SETTINGS = {
  head: {
    kind: kinds.url("http", "https"),
    help: "Any head's admin address",
    on: each(OPERATING, "http://127.0.0.1:9401"),
  },
  adminToken: { kind: kinds.secret, help: "The head's token", on: each(OPERATING, null) },
  urlKey: { kind: kinds.list(kinds.secret), help: "The members' keys; the first signs", on: { sign: REQUIRED } },
  query: { kind: kinds.query, help: "The query that is part of a web library's title", on: { sign: null } },
  expires: {
    kind: kinds.time("1s", "3650d"),
    help: "How long the URL works; allow for the whole viewing",
    on: { sign: "6h" },
  },
  cached: { kind: kinds.flag, help: "List only what is cached or pinned, most viewed first", on: { ls: "off" } },
  limit: { kind: kinds.count(1, 10_000_000), help: "The most titles to list", on: { ls: null, search: "20" } },
  wait: {
    kind: kinds.onOff,
    help: "Wait until it is done; it goes on either way",
    on: each(["prefetch", "purge", "drain"], "on"),
  },
  dryRun: {
    kind: kinds.flag,
    help: "Say what it would do, and change nothing",
    on: each(["prefetch", "pin", "unpin", "purge"], "off"),
  },
  startAt: {
    kind: kinds.moment,
    help: "When to begin: 22:00, 2027-03-01T22:00, or 2h from now",
    on: { prefetch: null },
  },
  keepUntil: {
    kind: kinds.moment,
    help: "How long to keep it, if not for a day from the start",
    on: { prefetch: null },
  },
  pin: { kind: kinds.flag, help: "Also pin each title that is found, making room for it", on: { seed: "off" } },
  undo: { kind: kinds.flag, help: "Put the member back into service", on: { drain: "off" } },
  dataDir: { kind: kinds.path, help: "The folder whose disk is checked", on: { doctor: ".covey" } },
  cacheSize: { kind: kinds.size("0", "1024TiB"), help: "What each member is to store there", on: { doctor: null } },

  policy: {
    kind: kinds.list(
      kinds.choice([
        "default",
        "paper",
        "lru",
        "hashed-lru",
        "hashed-sieve",
        "sliced-lru",
        "sliced-sieve",
        "belady",
        "informed",
      ]),
    ),
    help: "The policies to run",
    on: { "simulate placement": "default" },
  },
  replicas: {
    kind: kinds.choice(["popularity", "load"]),
    help: "As for a head",
    on: { "simulate placement": "popularity" },
  },
  replacement: {
    kind: kinds.list(kinds.choice(REPLACEMENT_NAMES)),
    help: "The members' replacement policies to run",
    on: { "simulate placement": "adaptive", "simulate replacement": REPLACEMENT_NAMES.join() },
  },
  period: { kind: kinds.time("100ms", "7d"), help: "As for a head", on: { "simulate placement": "1h" } },
  history: { kind: kinds.count(1, 10_000), help: "As for a head", on: { "simulate placement": "168" } },
  members: {
    kind: kinds.count(1, 1024),
    help: "How many members there are",
    on: { "simulate placement": "6", doctor: "1" },
  },
  slots: {
    kind: kinds.count(1, 10_000_000),
    help: "How many titles of the mean size a member holds",
    on: each(CACHES, "50"),
  },
  workload: {
    kind: kinds.choice(["cooperative", "packet-cache", "fibonacci", "shifting", "bursts"]),
    help: "A paper's workload, shifting popularity with partial viewing, or steady popularity with bursts",
    on: { "simulate placement": "cooperative", "simulate replacement": "packet-cache" },
  },
  titles: {
    kind: kinds.count(1, 10_000_000),
    help: "The library's size, if not the workload's own",
    on: each(CACHES, null),
  },
  zipf: {
    kind: kinds.decimal(0, 10),
    help: "The exponent of popularity, if not the workload's own",
    on: each(CACHES, null),
  },
  days: {
    kind: kinds.decimal(0.01, 366),
    help: "The length of the run, if not the workload's own",
    on: each(CACHES, null),
  },
  trace: {
    kind: kinds.path,
    help: "An access log, or CSV with the columns time and title; for staging, frames, with the columns frame, type, milliseconds and bytes",
    on: each([...CACHES, "plan staging"], null),
  },
  seed: { kind: kinds.count(0, 2 ** 32), help: "The same seed gives the same result", on: each(SIMULATIONS, "1") },
  sweep: {
    kind: kinds.sweep(["titles", "members", "slots"]),
    help: "Run once for each value of titles, members or slots",
    on: each(CACHES, null),
  },
  chart: { kind: kinds.path, help: "Also draw the results in this SVG file", on: each(SIMULATIONS, null) },
  measure: {
    kind: kinds.choice([
      "hitRatio",
      "localHitRatio",
      "byteHitRatio",
      "uplinkBytes",
      "replacedBytes",
      "loadBalance",
      "startupSeconds",
    ]),
    help: "What the chart shows",
    on: { "simulate placement": "hitRatio", "simulate replacement": "byteHitRatio" },
  },

  bandwidth: { kind: kinds.rate, help: "The link's mean bandwidth", on: { "simulate rate": "4Mbit" } },
  variance: {
    kind: kinds.decimal(0, 0.5),
    help: "The standard deviation of each second's bandwidth, as a share of the mean",
    on: { "simulate rate": "0.1" },
  },
  duration: { kind: kinds.time("1s", "1d"), help: "The length of the run", on: { "simulate rate": "5m" } },

  rateBytesPerFrame: {
    kind: kinds.count(1, 2 ** 32),
    help: "What the link carries in one frame's time",
    on: { "plan staging": REQUIRED },
  },
  bufferBytes: {
    kind: kinds.count(1, 2 ** 40),
    help: "How far the pull may run ahead",
    on: { "plan staging": "4194304" },
  },
  delayFrames: {
    kind: kinds.count(1, 2 ** 32),
    help: "How many frame times pass before the first frame plays",
    on: { "plan staging": "1" },
  },
  algorithm: { kind: kinds.choice(["cc", "oc", "osc"]), help: "Which bytes are staged", on: { "plan staging": "osc" } },
  origin: {
    kind: kinds.address,
    help: "Where to find a title that is not a file on this machine",
    on: { "plan staging": null },
  },

  lengths: {
    kind: kinds.list(kinds.decimal(0.001, 1e9)),
    help: "The titles' lengths, in minutes",
    on: { "plan broadcast": REQUIRED },
  },
  buffer: {
    kind: kinds.decimal(0, 1e12),
    help: "The minutes of video that a member gives to prefixes",
    on: { "plan broadcast": REQUIRED },
  },
  series: {
    kind: kinds.choice(SERIES_NAMES),
    help: "How suffixes are cut into segments",
    on: { "plan broadcast": "skyscraper" },
  },
  maxChannels: {
    kind: kinds.count(1, 32),
    help: "The most channels that one title gets",
    on: { "plan broadcast": "16" },
  },

  json: { kind: kinds.flag, help: "Print the result as one line of JSON", on: each(TOOLS, "off") },
} as const satisfies Record<string, Definition>;
