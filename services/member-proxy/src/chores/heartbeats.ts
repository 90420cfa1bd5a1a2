import type { Bus } from "@covey/bus";
import { CACHE_UPDATES, HEARTBEAT_MS, HEARTBEATS, type PlanCopy } from "@covey/cluster";
import type { MemberInfo } from "@covey/proto";
import type { Lifetime, Log } from "@covey/runtime";
import type { Titles } from "../catalogue/titles.ts";
import type { Uplink } from "../sources/uplink.ts";
import type { Cache } from "../store/cache.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import type { Viewings } from "../viewing/viewings.ts";
import type { Drain } from "./drain.ts";
import type { Holdings } from "./holdings.ts";

/** News goes out within this time, rather than with the next regular heartbeat. */
export const NEWS_MS = 50;
const MAX_AWAY_FOLDERS = 10;

interface HeartbeatParts {
  member: MemberInfo;
  holdings: Holdings;
  viewings: Viewings;
  cache: Cache;
  plan: PlanCopy;
  drain: Drain;
  origin: Pick<Uplink, "isUnreachable" | "meter">;
  titles: Titles;
  metrics: MemberMetrics;
  bus: Bus;
  log: Log;
}

/** Announces this member until its lifetime ends, and then says that it is leaving. */
export function sendHeartbeats(
  { member, holdings, viewings, cache, plan, drain, origin, titles, metrics, bus, log }: HeartbeatParts,
  life: Lifetime,
): void {
  let hasJoined = false;
  let hasWarned = false;
  const beat = (leaving: boolean): void => {
    const changes = holdings.takeChanges();
    bus.publish(HEARTBEATS, {
      member,
      viewers: viewings.load,
      usedBytes: cache.usedBytes,
      planEpoch: plan.epoch,
      planNumber: plan.number,
      holdingsRevision: holdings.revision,
      changes,
      full: viewings.isFull,
      draining: drain.isDraining,
      soleBytes: drain.soleBytes,
      servedBytes: metrics.served.total(),
      uplinkBytes: metrics.uplink.total(),
      linkBytes: Math.round(origin.meter.totals.received),
      originUnreachable: origin.isUnreachable,
      awayFolders: titles.catalogue.away.slice(0, MAX_AWAY_FOLDERS),
      leaving,
      joining: !hasJoined,
    });
    hasJoined = true;
  };

  life.own(
    bus.subscribe(HEARTBEATS, (heartbeat) => {
      const other = heartbeat.member;
      if (!other || other.incarnation === member.incarnation) return;
      // Until a newcomer has heard from everyone, it disagrees with them about each title's home.
      if (heartbeat.joining) beatWithin(NEWS_MS);
      if (other.id === member.id && !hasWarned) {
        hasWarned = true;
        log.error({ other: other.grpcAddress }, `another member also has --id ${member.id}; give each its own`);
      }
    }),
  );
  // A head that has just started knows nobody.
  life.own(
    bus.subscribe(CACHE_UPDATES, ({ epoch }) => {
      if (epoch > plan.epoch) beatWithin(NEWS_MS);
    }),
  );
  life.defer(() => beat(true));
  const beatWithin = life.repeat("sending a heartbeat", HEARTBEAT_MS, () => {
    if (bus.connected) beat(false);
    else hasJoined = false;
    // Deferred, because the first run comes before `beatWithin` is set.
    if (!hasJoined || holdings.hasChanges) queueMicrotask(() => beatWithin(NEWS_MS));
  });
  holdings.on("change", () => beatWithin(NEWS_MS));
}
