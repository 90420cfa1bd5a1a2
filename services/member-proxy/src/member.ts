import { createHash, randomUUID } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { Ether } from "@covey/broadcast";
import { followRoster } from "@covey/cluster";
import { addLibraryService } from "@covey/library";
import { type MemberServiceServer, MemberServiceService } from "@covey/proto";
import {
  type Bus,
  bindingOf,
  hostAndPort,
  Lifetime,
  type Log,
  pause,
  reachableHost,
  type Settings,
  sendStream,
  serveAdmin,
  serveGrpc,
} from "@covey/runtime";
import { RangeSender } from "@covey/uplink";
import { Lan } from "./broadcast/lan.ts";
import { relaySchedule } from "./broadcast/relay-schedule.ts";
import { Tuner } from "./broadcast/tuner.ts";
import { NEWS_MS, sendHeartbeats } from "./cluster/heartbeats.ts";
import { Holdings } from "./cluster/holdings.ts";
import { MemberLibrary } from "./cluster/member-library.ts";
import { obeyPlan } from "./cluster/obey-plan.ts";
import { UsageReporter } from "./cluster/usage-reporter.ts";
import { serveHttp } from "./http/server.ts";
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
import { serveRtsp } from "./rtsp/server.ts";
import { Stage } from "./store/stage.ts";
import { openStorage } from "./store/storage.ts";
import { loadSystemCalls } from "./system-calls.ts";
import { Viewings } from "./viewings.ts";

/** How long a starting member waits to meet the origin and its peers before it serves without them. */
const INTRODUCTIONS_MS = 1500;
const CHORE_MS = 500;

export interface Member {
  addresses: { id: string; rtsp: string; http: string; admin: string; grpc: string };
  close(): Promise<void>;
}

/** Wires a member together. Its parts stop in the reverse of this order. */
export function startMember(
  settings: Omit<Settings<"member">, "nats" | "cluster">,
  { bus, log: parentLog }: { bus: Bus; log: Log },
): Promise<Member> {
  const id = settings.id ?? defaultId(settings.dataDir);
  const log = parentLog.child({ member: id });
  return Lifetime.start(log, async (life) => {
    const self = { id, incarnation: randomUUID(), capacityBytes: settings.cacheSize };
    const common = {
      ...self,
      bus,
      log,
      metrics: new MemberMetrics(),
      system: loadSystemCalls(),
      demand: new Demand(),
      signal: life.signal,
    };
    const { metrics, demand } = common;
    if (!common.system) log.info("sendfile and UDP batching are not available here; using portable stand-ins");

    const roster = followRoster(bus, life, log);
    const origin = new Uplink({ ...common, roster }, settings, life);
    const storage = await openStorage({ ...common, origin }, settings, life);
    const { cache, titles, plan } = storage;

    const sources = life.own(new Sources({ ...common, roster, origin }));
    const indexes = new Indexes(cache, sources, metrics);
    cache.on("change", (title) => void indexes.keep(title));
    const ether = life.own(new Ether(settings, log, bus));
    const tuner = life.own(new Tuner({ ...common, cache, origin, plan, indexes, ether }, settings.origin));
    const scraps = new Scraps(cache.blockSize);
    const readPath = new ReadPath(cache, new Fetcher({ ...common, cache, sources, scraps, tuner }), demand);

    const sparse = new SparseReader({ ...common, cache, readPath, scraps, origin });
    const stage = new Stage({ ...common, titles, indexes, cache, sparse }, settings);
    scraps.stagedIn = (title, block) => stage.extentsIn(title, block);
    const thinLink = new ThinLink(origin, readPath);
    const live = life.own(new Live(sources, metrics));
    life.repeat("staging", CHORE_MS, (signal) => titles.isKnown && stage.catchUp(signal));
    life.repeat("filling gaps", CHORE_MS, (signal) => thinLink.fillGaps(signal));

    const usage = new UsageReporter(self, titles, bus, life);
    const visits = new Visits(cache, sources);
    const viewings = new Viewings({ ...common, redirect: settings.redirect, cache, visits, tuner, roster, usage });
    const holdings = new Holdings(cache, titles);
    const lan = new Lan({ ...common, indexes, readPath, viewings, tuner, ether }, settings);
    const parts = {
      lan,
      blockSize: cache.blockSize,
      ...common,
      ...storage,
      origin,
      sources,
      readPath,
      scraps,
      sparse,
      stage,
      thinLink,
      live,
      indexes,
      visits,
      usage,
      viewings,
      holdings,
    };

    const grpc = life.own(
      await serveGrpc(bindingOf(settings, "grpcPort"), (server) => {
        const library = new MemberLibrary(parts);
        addLibraryService(server, library, new RangeSender(library));
        const service: MemberServiceServer = {
          listHoldings: (call) => sendStream(call, () => holdings.list(self.incarnation)),
        };
        server.addService(MemberServiceService, service);
        relaySchedule(server, tuner.stub, origin);
      }),
    );
    const whyNotReady = (): string | undefined => {
      if (life.signal.aborted) return "shutting down";
      return origin.loop ?? (titles.isKnown ? undefined : `waiting for the origin at ${settings.origin}`);
    };
    const admin = life.own(await serveAdmin({ binding: bindingOf(settings, "adminPort"), metrics, whyNotReady }));
    const http = life.own(await serveHttp(parts, bindingOf(settings, "httpPort"), settings.shutdownGrace));
    const rtspPort = await serveRtsp(parts, settings, life);

    const at = (port: number): string => hostAndPort(reachableHost(settings), port);
    const addresses = {
      id,
      rtsp: `rtsp://${at(rtspPort)}`,
      http: `http://${at(http.port)}`,
      admin: `http://${at(admin.port)}`,
      grpc: at(grpc.port),
    };
    const member = {
      ...self,
      rtspUrl: baseOf(settings.advertiseRtsp) ?? addresses.rtsp,
      httpUrl: baseOf(settings.advertiseHttp) ?? addresses.http,
      adminUrl: addresses.admin,
      grpcAddress: addresses.grpc,
    };
    obeyPlan(parts, life);
    sendHeartbeats({ ...parts, member, plan }, life);

    const deadlineMs = performance.now() + INTRODUCTIONS_MS;
    const hasMetAll = (): boolean => titles.isCurrent && roster.lastHeardMs > 0 && origin.feed?.isUp !== false;
    while (!hasMetAll() && performance.now() < deadlineMs) await pause(10);
    await pause(2 * NEWS_MS);
    log.info(addresses, "member ready");
    return { addresses };
  });
}

function baseOf(url: URL | undefined): string | undefined {
  return url && `${url.protocol}//${url.host}${url.pathname.replace(/\/+$/, "")}`;
}

function defaultId(dataDir: string): string {
  const folder = createHash("sha256").update(resolve(dataDir)).digest("hex").slice(0, 6);
  return `${hostname()
    .split(".")[0]
    .replace(/[^\w-]/g, "")
    .slice(0, 48)}-${folder}`;
}
