import type { Roster } from "@covey/cluster";
import type { Leadership } from "./leadership.ts";
import { titlesOverview } from "./overview.ts";
import type { Term } from "./term.ts";

const FORWARD_MS = 10_000;
/** Marks a request that a standby has passed on, so that two standbys cannot pass it round. */
const FORWARDED = "forwarded";

type Route = (query: URLSearchParams) => unknown;

/** The head's admin routes. A standby gives the leader's answers, so one address serves for all heads. */
export function apiRoutes(leadership: Leadership, roster: Roster): Record<string, Route> {
  const answers: Record<string, (term: Term) => unknown> = {
    "/api/placement": (term) => ({ titles: titlesOverview(term, roster.alive(performance.now())) }),
    "/api/cluster": ({ plan }) => ({
      plan: { epoch: plan.epoch, number: plan.number, madeMs: plan.madeMs, titles: plan.entries.length },
      members: roster.alive(performance.now()).map(({ info, viewers, usedBytes }) => ({
        id: info.id,
        http: info.httpUrl,
        rtsp: info.rtspUrl,
        admin: info.adminUrl,
        viewers,
        usedBytes,
        capacityBytes: info.capacityBytes,
      })),
    }),
  };

  async function forward(path: string, query: URLSearchParams): Promise<unknown> {
    const leader = leadership.otherLeader;
    if (!leader || query.has(FORWARDED)) throw new Error("no head leads at present");
    query.set(FORWARDED, "");
    const response = await fetch(`${leader.headAdminUrl}${path}?${query}`, { signal: AbortSignal.timeout(FORWARD_MS) });
    if (!response.ok) throw new Error(`the leading head answered ${response.status}`);
    return response.json();
  }

  const routes = Object.entries(answers).map(([path, answer]): [string, Route] => [
    path,
    (query) => (leadership.term ? answer(leadership.term) : forward(path, query)),
  ]);
  return Object.fromEntries(routes);
}
