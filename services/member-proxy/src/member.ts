import { randomUUID } from "node:crypto";
import { join } from "node:path";
import { ChannelTransport } from "@covey/broadcast";
import type { Bus } from "@covey/bus";
import { followRoster } from "@covey/cluster";
import { addLibraryService } from "@covey/library";
import { isLoopback, serveAdmin, serveGrpc, tlsOf } from "@covey/net";
import {
  DonorServiceService,
  HashServiceService,
  LinkCounts,
  type MemberInfo,
  MemberServiceService,
  SavedCatalogue,
  SeedServiceService,
} from "@covey/proto";
import { deferred, Lifetime, type Log, messageOf, pause } from "@covey/runtime";
import { bindingOf, type Settings } from "@covey/settings";
import { LinkServer, RangeSender, Sites } from "@covey/uplink";
import { type Addresses, addressesOf, defaultId } from "./addresses.ts";
import { Tuner } from "./broadcast/tuner.ts";
import { Folders } from "./catalogue/folders.ts";
import { Ladders } from "./catalogue/ladders.ts";
import { Queries } from "./catalogue/queries.ts";
import { Titles } from "./catalogue/titles.ts";
import { reportActivity } from "./chores/activity.ts";
import { Drain } from "./chores/drain.ts";
import { NEWS_MS, sendHeartbeats } from "./chores/heartbeats.ts";
import { Holdings } from "./chores/holdings.ts";
import { obeyPlan } from "./chores/obey-plan.ts";
import { followPurges } from "./chores/purges.ts";
import { SidecarKeeper } from "./chores/sidecar-keeper.ts";
import { Stager } from "./chores/stager.ts";
import { Successors } from "./chores/successors.ts";
import { hashService } from "./grpc/hash-service.ts";
import { MemberLibrary } from "./grpc/member-library.ts";
import { memberService } from "./grpc/member-service.ts";
import { relaySchedule } from "./grpc/relay-schedule.ts";
import { seedService } from "./grpc/seed-service.ts";
import { HOT_SPELL_MS, HotSegments } from "./http/hot-segments.ts";
import { PlayerClocks } from "./http/player-clocks.ts";
import { serveHttp } from "./http/server.ts";
import { Indexes } from "./indexes/indexes.ts";
import { followAdminState } from "./plan/admin-state.ts";
import { followSavedPlan } from "./plan/saved-plan.ts";
import { claimOf } from "./plan/share.ts";
import { FeedShare } from "./read/feed-share.ts";
import { Fetcher } from "./read/fetcher.ts";
import { ReadPath } from "./read/read-path.ts";
import { SparseReader } from "./read/sparse-reader.ts";
import { Visits } from "./read/visits.ts";
import { donorService, OwnDonors } from "./reuse/own-donors.ts";
import { Reuse } from "./reuse/reuse.ts";
import { serveRtsp } from "./rtsp/server.ts";
import { Allowance } from "./sources/allowance.ts";
import { LinkCapacity } from "./sources/link-capacity.ts";
import { Live } from "./sources/live.ts";
import { Sources } from "./sources/sources.ts";
import { Uplink } from "./sources/uplink.ts";
import { ActiveReads } from "./store/active-reads.ts";
import { Cache } from "./store/cache.ts";
import { CacheFolder } from "./store/cache-folder.ts";
import { StoreFaults } from "./store/faults.ts";
import { PartialBlocks } from "./store/partial-blocks.ts";
import { SavedState } from "./store/saved-state.ts";
import { StagedTitles } from "./store/staged-titles.ts";
import { startCache } from "./store/upkeep.ts";
import { keepMemoryTight } from "./system/memory.ts";
import { MemberMetrics } from "./system/metrics.ts";
import { loadSystemCalls } from "./system/system-calls.ts";
import { putEventLoopFirst } from "./system/threads.ts";
import { AccessControl } from "./viewing/access-control.ts";
import { openAccessLog } from "./viewing/access-log.ts";
import { Admission } from "./viewing/admission.ts";
import { Availability } from "./viewing/availability.ts";
import { LanMulticast } from "./viewing/lan-multicast.ts";
import { PlaylistContents } from "./viewing/playlist-contents.ts";
import { Posters } from "./viewing/posters.ts";
import { Search } from "./viewing/search.ts";
import { Shelves } from "./viewing/shelves.ts";
import { Steering } from "./viewing/steering.ts";
import { Subtitles } from "./viewing/subtitles.ts";
import { UsageReporter } from "./viewing/usage-reporter.ts";
import { Viewings } from "./viewing/viewings.ts";

/** How long a starting member waits to meet the origin and its peers before it serves without them. */
const INTRODUCTIONS_MS = 1500;
const CHORE_MS = 1000;

type MemberSettings = Omit<Settings<"member">, "nats" | "natsCa" | "cluster">;

export interface Member {
  addresses: Addresses;
  close(): Promise<void>;
}

export function startMember(settings: MemberSettings, { bus, log }: { bus: Bus; log: Log }): Promise<Member> {
  const id = settings.id ?? defaultId(settings.dataDir);
  const ownLog = log.child({ member: id });
  return Lifetime.start(ownLog, (life) => wire(settings, { id, bus, log: ownLog }, life));
}

/** Builds every part, from the lowest floor up as far as their start-up allows. They stop in the reverse order. */
async function wire(settings: MemberSettings, { id, bus, log }: { id: string; bus: Bus; log: Log }, life: Lifetime) {
  const { dataDir, blockSize, replacement, cacheSize: capacityBytes, redirect, maxViewers } = settings;
  const incarnation = randomUUID();
  const { signal } = life;
  const announced = deferred<MemberInfo>();

  // The system, and what a member keeps across restarts.
  const metrics = new MemberMetrics();
  const system = loadSystemCalls((error) => log.warn({ cause: messageOf(error) }, "cannot load koffi"));
  if (!system) log.info("sendfile and UDP batching are not available here; using portable stand-ins");
  keepMemoryTight(life);
  putEventLoopFirst();
  const roster = followRoster(bus, life, log);
  const faults = new StoreFaults(metrics, log);
  const folder = life.own(await CacheFolder.open(dataDir, blockSize, { system, faults }));
  const { plan, planEvents } = await followSavedPlan({ folder, bus, log }, life);
  const adminState = await followAdminState({ id, folder, plan, bus }, life);

  // Sources: the origin and the peers.
  const savedCounts = new SavedState<LinkCounts>(folder, "link", LinkCounts, life);
  const allowance = await Allowance.start({ id, bus, adminState, saved: savedCounts }, settings, life);
  const origin = new Uplink({ incarnation, roster, allowance, metrics, log }, settings, life);
  const sources = life.own(new Sources({ id, capacityBytes, roster, origin, metrics, log }));
  const live = life.own(new Live(sources, metrics));

  // The store and the catalogue. The store asks what it must keep through a function, and so knows of neither plans nor titles.
  const activeReads = new ActiveReads();
  const cache: Cache = life.own(
    new Cache({
      folder,
      capacityBytes,
      replacement,
      system,
      metrics,
      faults,
      claimOf: (title) => claimOf({ id, plan, titles, ladders, cache, blockSize }, title),
      isInUse: (key, block) => activeReads.isHeld(key, block),
    }),
  );
  const saved = new SavedState<SavedCatalogue>(folder, "catalogue", SavedCatalogue, life);
  const titles = new Titles({ origin, cache, saved, lists: { path: join(dataDir, "segments"), origin, sources, log } });
  await titles.start(life);
  const ladders = new Ladders(titles.catalogue);
  await startCache(cache, titles.files(), life);
  titles.recover(cache.titles());
  const purge = await followPurges({ folder, plan, cache, titles }, life);
  planEvents.on("change", () => void purge());
  await purge();
  const staged = new StagedTitles({ blockSize, faults, metrics }, settings);
  const partialBlocks = new PartialBlocks(staged, blockSize);

  // Reading. Responses under way get time to finish at a shutdown, and so must the fetches that they wait for.
  const late = life.lateSignal();
  const indexes = new Indexes(cache, sources, metrics, late);
  const transport = life.own(new ChannelTransport(settings, log, bus));
  const tuner = life.own(
    new Tuner({ cache, origin, plan, indexes, transport, activeReads, metrics, log, signal }, settings.origin),
  );
  const ownDonors = new OwnDonors(cache, titles);
  const reuse = new Reuse({ cache, ownDonors, indexes, sources, origin, metrics, log, signal: late });
  const fetcher = new Fetcher({ cache, sources, activeReads, partialBlocks, tuner, reuse, metrics, signal: late });
  const readPath = new ReadPath(cache, fetcher, activeReads);
  const sparse = new SparseReader({ cache, readPath, partialBlocks, sources, origin, activeReads, metrics });
  const feedShare = new FeedShare(origin, readPath);
  const visits = new Visits(cache, sources);
  cache.on("change", (title) => indexes.keepSoon(title));
  cache.on("purge", (title) => {
    partialBlocks.forgetAll(title);
    feedShare.forget(title);
    tuner.leave(title);
  });

  // Viewing.
  const usage = new UsageReporter({ id, incarnation }, titles, bus, life);
  const viewings = new Viewings({
    id,
    redirect,
    maxViewers,
    cache,
    activeReads,
    visits,
    tuner,
    adminState,
    roster,
    usage,
    metrics,
  });
  const lan = new LanMulticast({ id, indexes, readPath, viewings, tuner, transport, metrics, log, signal }, settings);
  const access = new AccessControl(titles, metrics, settings);
  const queries = new Queries(titles);
  const playlists = new PlaylistContents({ titles, queries, readPath, signal: late });
  const admission = new Admission({ titles, queries, access, playlists });
  const subtitles = new Subtitles({ titles, indexes, readPath, log, signal: late });
  const steering = new Steering({ titles, cache, roster, sources, link: new LinkCapacity(origin, life) });
  const search = new Search(titles, ladders, announced.promise);
  const site = {
    folders: new Folders(titles.catalogue, titles.sidecars),
    shelves: new Shelves({ catalogue: titles.catalogue, plan, viewings }),
    availability: new Availability({ titles, ladders, cache, roster, origin }),
    posters: new Posters({ titles, cache, roster, readPath, signal }),
  };
  if (access.isRestricted && !settings.grpcCa && !isLoopback(settings.host))
    log.warn("viewers need permission, but anyone who reaches the gRPC port can read every title; set --grpc-ca");

  // Chores.
  const stager = new Stager({ titles, indexes, cache, staged, sparse, log }, settings);
  const successors = new Successors({
    cache,
    titles,
    plan,
    reuse,
    readPath,
    indexes,
    partialBlocks,
    activeReads,
    origin,
    metrics,
    log,
  });
  const drain = new Drain({ id, roster, cache, titles, adminState }, life);
  const holdings = new Holdings(cache, titles);
  new SidecarKeeper({ titles, ladders, cache, readPath, subtitles }, life);
  life.repeat("staging", CHORE_MS, (signal) => titles.isKnown && stager.catchUp(signal));
  life.repeat("filling gaps", CHORE_MS, (signal) => allowance.mayFill && feedShare.fillGaps(signal));
  life.repeat("confirming held bytes", CHORE_MS, (signal) => successors.catchUp(signal));
  life.repeat("indexing descriptions", CHORE_MS, () => search.catchUp());

  // Protocols.
  const grpc = life.own(
    await serveGrpc(bindingOf(settings, "grpcPort"), (server, socketOf) => {
      const library = new MemberLibrary({ titles, indexes, readPath, activeReads, live, origin, visits, cache });
      const sites = new Sites({ library });
      addLibraryService(server, library, new RangeSender(sites));
      new LinkServer(sites, log).addTo(server, socketOf);
      server.addService(DonorServiceService, donorService(ownDonors));
      server.addService(HashServiceService, hashService({ titles, cache, indexes, readPath, origin, signal }));
      server.addService(
        MemberServiceService,
        memberService({ incarnation, holdings, search, steering, titles, readPath, signal }),
      );
      server.addService(
        SeedServiceService,
        seedService({ id, blockSize, plan, titles, cache, sources, indexes, origin }),
      );
      relaySchedule(server, tuner.line, origin);
    }),
  );
  const whyNotReady = (): string | undefined => {
    if (signal.aborted) return "shutting down";
    if (drain.isDraining) return "being drained";
    return origin.loop ?? (titles.isKnown ? undefined : `waiting for the origin at ${settings.origin}`);
  };
  const admin = life.own(
    await serveAdmin({ binding: bindingOf(settings, "adminPort"), tls: tlsOf(settings), metrics, whyNotReady }),
  );
  const serving = {
    id,
    accessLog: await openAccessLog(settings.accessLog, { id, log }, life),
    access,
    admission,
    titles,
    search,
    viewings,
    indexes,
    readPath,
    cache,
    sources,
    system,
    metrics,
    log,
  };
  const hotSegments = new HotSegments(readPath, dataDir);
  life.repeat("dropping copies of segments", HOT_SPELL_MS, () => hotSegments.sweep());
  const http = life.own(
    await serveHttp(
      { ...serving, ...site, subtitles, ladders, steering, lan, hotSegments, clocks: new PlayerClocks(indexes) },
      settings,
    ),
  );
  const rtsp = await serveRtsp(
    { ...serving, live, origin, sparse, staged, partialBlocks, feedShare, activeReads, signal },
    settings,
    life,
  );

  // Joining the cluster.
  const ports = { rtsp, http: http.port, admin: admin.port, grpc: grpc.port };
  const { addresses, advertised } = addressesOf(id, ports, admin.scheme, settings);
  const member = { id, incarnation, capacityBytes, knowsQueries: true, ...advertised };
  announced.resolve(member);
  obeyPlan(
    { id, blockSize, plan, planEvents, titles, cache, readPath, indexes, sources, allowance, staged, usage },
    life,
  );
  reportActivity({ id, audience: viewings.audience, downloads: origin.downloads, plan, titles, metrics, bus }, life);
  sendHeartbeats({ member, holdings, viewings, cache, plan, drain, origin, titles, metrics, bus, log }, life);

  const deadlineMs = performance.now() + INTRODUCTIONS_MS;
  const hasMetAll = (): boolean => titles.isCurrent && roster.lastHeardMs > 0 && origin.feed?.isUp !== false;
  while (!hasMetAll() && performance.now() < deadlineMs) await pause(10);
  await pause(2 * NEWS_MS);
  log.info(addresses, "member ready");
  return { addresses };
}
