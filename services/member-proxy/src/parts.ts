import { randomUUID } from "node:crypto";
import { Ether } from "@covey/broadcast";
import { followRoster } from "@covey/cluster";
import { type Bus, type Lifetime, type Log, messageOf, type Settings } from "@covey/runtime";
import { Lan } from "./broadcast/lan.ts";
import { Tuner } from "./broadcast/tuner.ts";
import { Drain } from "./cluster/drain.ts";
import { Holdings } from "./cluster/holdings.ts";
import { UsageReporter } from "./cluster/usage-reporter.ts";
import { Gate } from "./gate.ts";
import { Viewers } from "./http/viewers.ts";
import { MemberMetrics } from "./metrics.ts";
import { Demand } from "./read/demand.ts";
import { Fetcher } from "./read/fetcher.ts";
import { Indexes } from "./read/indexes.ts";
import { Live } from "./read/live.ts";
import { ReadPath } from "./read/read-path.ts";
import { Scraps } from "./read/scraps.ts";
import { Sources } from "./read/sources.ts";
import { SparseReader } from "./read/sparse-reader.ts";
import { ThinLink } from "./read/thin-link.ts";
import { Uplink } from "./read/uplink.ts";
import { Visits } from "./read/visits.ts";
import { OwnDonors } from "./reuse/own-donors.ts";
import { Reuse } from "./reuse/reuse.ts";
import { Successors } from "./reuse/successors.ts";
import { Search } from "./search.ts";
import { Stage } from "./store/stage.ts";
import { openStorage } from "./store/storage.ts";
import { loadSystemCalls } from "./system-calls.ts";
import { Viewings } from "./viewings.ts";

const CHORE_MS = 1000;

export type MemberSettings = Omit<Settings<"member">, "nats" | "natsCa" | "cluster">;
export type Parts = Awaited<ReturnType<typeof assemble>>;

/** Builds everything in a member but its listeners. The parts stop in the reverse of this order. */
export async function assemble(
  settings: MemberSettings,
  { id, bus, log }: { id: string; bus: Bus; log: Log },
  life: Lifetime,
) {
  const self = { id, incarnation: randomUUID(), capacityBytes: settings.cacheSize };
  const common = {
    ...self,
    bus,
    log,
    metrics: new MemberMetrics(),
    system: loadSystemCalls((error) => log.warn({ cause: messageOf(error) }, "cannot load koffi")),
    demand: new Demand(),
    signal: life.signal,
  };
  const { metrics, demand } = common;
  if (!common.system) log.info("sendfile and UDP batching are not available here; using portable stand-ins");

  const roster = followRoster(bus, life, log);
  const origin = new Uplink({ ...common, roster }, settings, life);
  const sources = life.own(new Sources({ ...common, roster, origin }));
  const storage = await openStorage({ ...common, origin, sources }, settings, life);
  const { cache, titles, plan, standing } = storage;
  origin.standing = standing;

  // Responses under way get time to finish at a shutdown, and so must the fetches that they wait for.
  const lateSignal = life.lateSignal();
  const indexes = new Indexes(cache, sources, metrics, lateSignal);
  cache.on("change", (title) => indexes.keepSoon(title));
  const ether = life.own(new Ether(settings, log, bus));
  const tuner = life.own(new Tuner({ ...common, cache, origin, plan, indexes, ether }, settings.origin));
  const scraps = new Scraps(cache.blockSize);
  const ownDonors = new OwnDonors(cache, titles);
  const reuse = new Reuse({ ...common, cache, ownDonors, indexes, sources, origin, signal: lateSignal });
  const fetcher = new Fetcher({ ...common, cache, sources, scraps, tuner, reuse, signal: lateSignal });
  const readPath = new ReadPath(cache, fetcher, demand);

  const sparse = new SparseReader({ ...common, cache, readPath, scraps, sources, origin });
  const stage = new Stage({ ...common, ...storage, indexes, sparse }, settings);
  scraps.stagedIn = (title, block) => stage.extentsIn(title, block);
  const thinLink = new ThinLink(origin, readPath);
  cache.on("purge", (title) => {
    scraps.forgetAll(title);
    thinLink.forget(title);
    tuner.leave(title);
  });
  const live = life.own(new Live(sources, metrics));
  life.repeat("staging", CHORE_MS, (signal) => titles.isKnown && stage.catchUp(signal));
  life.repeat("filling gaps", CHORE_MS, (signal) => thinLink.fillGaps(signal));

  const successors = new Successors({ ...common, ...storage, reuse, readPath, indexes, scraps, origin });
  life.repeat("confirming held bytes", CHORE_MS, (signal) => successors.catchUp(signal));

  const usage = new UsageReporter(self, titles, bus, life);
  const visits = new Visits(cache, sources);
  const drain = new Drain({ ...common, roster, cache, titles, standing }, life);
  const viewings = new Viewings({
    ...common,
    redirect: settings.redirect,
    maxViewers: settings.maxViewers,
    cache,
    visits,
    tuner,
    drain,
    roster,
    usage,
  });
  const holdings = new Holdings(cache, titles);
  const lan = new Lan({ ...common, indexes, readPath, viewings, tuner, ether }, settings);
  const gate = new Gate(titles, metrics, settings);
  const search = new Search(titles);
  life.repeat("indexing descriptions", CHORE_MS, () => search.catchUp());

  const reading = {
    origin,
    sources,
    readPath,
    scraps,
    ownDonors,
    sparse,
    stage,
    thinLink,
    live,
    indexes,
    tuner,
    visits,
    viewers: new Viewers(indexes),
    blockSize: cache.blockSize,
  };
  return { ...common, ...storage, ...reading, roster, usage, viewings, holdings, drain, lan, search, gate };
}
