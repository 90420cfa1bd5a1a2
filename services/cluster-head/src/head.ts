import type { Bus } from "@covey/bus";
import { entryWireBytes, followRoster, type Roster } from "@covey/cluster";
import { consolePage } from "@covey/console";
import { hostAndPort, isLoopback, reachableHost, sendStream, serveAdmin, serveGrpc, tlsOf } from "@covey/net";
import { type GetPlanResponse, type PlanServiceServer, PlanServiceService } from "@covey/proto";
import { awakeMs, Lifetime, type Log, Metrics, pages, pause } from "@covey/runtime";
import { bindingOf, type Settings } from "@covey/settings";
import { Activity } from "./api/activity.ts";
import { countCopies } from "./api/overview.ts";
import { pinNewFiles } from "./api/pinned-folders.ts";
import { apiRoutes } from "./api/routes.ts";
import { Selector } from "./api/selection.ts";
import { Leadership } from "./leadership.ts";
import { followLink } from "./link.ts";
import { SeedRelay } from "./seed/relay.ts";
import type { StateStore } from "./state/state-store.ts";

/** How long a starting head waits to learn who leads before it says that it is up. */
const INTRODUCTIONS_MS = 1500;
/** Members answer a new leader's first word within this time. */
const GREETINGS_MS = 120;
const NEW_FILES_MS = 10_000;

export interface Head {
  addresses: { grpc: string; admin: string };
  close(): Promise<void>;
}

export function startHead(
  settings: Omit<Settings<"head">, "nats" | "natsCa" | "redis" | "redisCa" | "cluster">,
  { bus, state, log }: { bus: Bus; state: StateStore; log: Log },
): Promise<Head> {
  return Lifetime.start(log, async (life) => {
    const metrics = new Metrics();
    const roster = followRoster(bus, life, log);
    const addresses = { grpc: "", admin: "" };
    const onPlan = metrics.counter("covey_plans_total", "Plans that this head has made");
    const link = followLink({ bus, metrics, log }, settings, life);
    const leadership = new Leadership({ settings, addresses, state, roster, link, bus, log, onPlan }, settings.lease);
    declareGauges(metrics, leadership, roster, settings.period);

    const service: PlanServiceServer = { getPlan: (call) => sendStream(call, () => planPages(leadership)) };
    const grpc = life.own(
      await serveGrpc(bindingOf(settings, "grpcPort"), (server) => server.addService(PlanServiceService, service)),
    );
    const whyNotReady = (): string | undefined => {
      if (!bus.connected) return "waiting for NATS";
      return leadership.isStoreUp || leadership.otherLeader ? undefined : "waiting for Redis";
    };
    const activity = new Activity(bus, roster);
    const selector = new Selector();
    life.repeat("starting and ending prefetches", 1000, () => leadership.term?.adminState.expire(Date.now()));
    life.repeat("pinning new files", Math.min(NEW_FILES_MS, settings.period), async () => {
      const { term } = leadership;
      const trouble = term && (await pinNewFiles({ term, selector, members: roster.alive(awakeMs()) }));
      if (trouble) throw new Error(trouble);
    });
    const routes = {
      ...apiRoutes({ leadership, roster, activity, selector, seeds: life.own(new SeedRelay(roster)) }, settings),
      pageAt: consolePage,
    };
    const admin = life.own(
      await serveAdmin({
        binding: bindingOf(settings, "adminPort"),
        tls: tlsOf(settings),
        get token() {
          return settings.adminToken;
        },
        metrics,
        whyNotReady,
        ...routes,
      }),
    );
    addresses.grpc = hostAndPort(reachableHost(settings), grpc.port);
    addresses.admin = `${admin.scheme}://${hostAndPort(reachableHost(settings), admin.port)}`;

    if (!settings.adminToken && !isLoopback(settings.host))
      log.warn("admin actions are off: the head listens beyond loopback and has no --admin-token");
    leadership.start(life);
    const deadlineMs = performance.now() + INTRODUCTIONS_MS;
    while (!(leadership.term || leadership.otherLeader) && performance.now() < deadlineMs) await pause(10);
    await pause(GREETINGS_MS);
    log.info(addresses, "head ready");
    return { addresses };
  });
}

function* planPages({ term }: Leadership): Generator<GetPlanResponse> {
  if (!term) throw new Error("this head does not lead");
  const { plan } = term;
  for (const entries of pages(plan.entries, entryWireBytes)) yield { plan: { ...plan, entries } };
}

function declareGauges(metrics: Metrics, leadership: Leadership, roster: Roster, periodMs: number): void {
  const plan = () => leadership.term?.plan ?? leadership.otherLeader;
  const alive = () => roster.alive(awakeMs());
  metrics.gauge("covey_head_leader", "1 on the head that holds the lease", () => (leadership.term ? 1 : 0));
  metrics.gauge(
    "covey_head_epoch",
    "The leading head's epoch, which rises with each change of leader",
    () => plan()?.epoch ?? 0,
  );
  metrics.gauge("covey_members", "Members whose heartbeats this head hears", () => alive().length);
  metrics.gauge(
    "covey_members_down",
    "Members heard in the last week that are silent and not drained; 0 on a standby",
    () => {
      const { term } = leadership;
      return term?.down(alive()).filter(({ id }) => !term.adminState.draining.has(id)).length ?? 0;
    },
  );
  metrics.gauge(
    "covey_members_without_origin",
    "Members that cannot reach the origin",
    () => alive().filter((member) => member.originUnreachable).length,
  );
  metrics.gauge("covey_plan_period_seconds", "How often the head plans", () => periodMs / 1000);
  metrics.gauge("covey_plan_age_seconds", "Time since the latest plan was made; 0 before the first", () => {
    const madeMs = plan()?.madeMs;
    return madeMs ? (Date.now() - madeMs) / 1000 : 0;
  });
  metrics.gauge(
    "covey_planned_titles",
    "Titles in the plan; 0 on a standby",
    () => leadership.term?.plan.entries.length ?? 0,
  );
  metrics.gaugeBy(
    "covey_copies",
    "Copies of planned titles: wanted by their popularity, given room, and confirmed on disk; 0 on a standby",
    "state",
    () => countCopies(leadership.term, alive()),
  );
}
