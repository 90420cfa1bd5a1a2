import type { Bus } from "@covey/bus";
import { ACTIVITY_REPORTS, ACTIVITY_REQUESTS, type PlanCopy } from "@covey/cluster";
import { unitOf } from "@covey/library";
import { Urgency } from "@covey/proto";
import type { Lifetime } from "@covey/runtime";
import type { Titles } from "../catalogue/titles.ts";
import type { Downloads } from "../sources/downloads.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import { AUDIENCE_LOOK_MS, type Audience } from "../viewing/audience.ts";

const [MAX_VIEWERS, MAX_FETCHES] = [100, 50];

interface ActivityParts {
  id: string;
  audience: Audience;
  downloads: Downloads;
  plan: PlanCopy;
  titles: Titles;
  metrics: MemberMetrics;
  bus: Bus;
}

/** Tells a head that asks who is watching here, and what is being fetched and why. */
export function reportActivity(parts: ActivityParts, life: Lifetime): void {
  const { id, audience, downloads, plan, titles, metrics, bus } = parts;
  const stalling = (viewers = audience.list(performance.now())): number =>
    viewers.filter(({ isStalling }) => isStalling).length;
  const reasonFor = (path: string, urgency: Urgency): string => {
    if (urgency !== Urgency.FILL) return urgency === Urgency.READ_AHEAD ? "read-ahead" : "viewer";
    const title = titles.get(path);
    const entry = plan.entries.get(title ? unitOf(title) : path);
    if (!entry?.copies.length) return "background";
    return entry.isPinned ? "pin" : "plan";
  };
  const report = (): void => {
    const viewers = audience.list(performance.now());
    const fetches = downloads.list(performance.now()).sort((a, b) => b.bytesPerSecond - a.bytesPerSecond);
    bus.publish(ACTIVITY_REPORTS, {
      memberId: id,
      watching: viewers.length,
      stalling: stalling(viewers),
      viewers: viewers.slice(0, MAX_VIEWERS),
      fetches: fetches
        .slice(0, MAX_FETCHES)
        .map(({ path, urgency, bytesPerSecond }) => ({ path, reason: reasonFor(path, urgency), bytesPerSecond })),
    });
  };
  metrics.gauge("covey_stalling_viewers", "Viewers, of any protocol, kept waiting in the last 10 s", () => stalling());
  life.repeat("looking for stalls", AUDIENCE_LOOK_MS, () => audience.look(performance.now()));
  life.own(bus.subscribe(ACTIVITY_REQUESTS, report));
}
