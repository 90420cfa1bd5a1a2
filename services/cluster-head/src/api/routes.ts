import type { Roster } from "@covey/cluster";
import type { TrafficView } from "@covey/console";
import { type AdminRoutes, Refusal } from "@covey/runtime";
import type { Leadership } from "../leadership.ts";
import { ACTIONS } from "./actions.ts";
import type { Traffic } from "./traffic.ts";
import { VIEWS } from "./views.ts";

const FORWARD_MS = 10_000;
/** Marks a request that a standby has passed on, so that two standbys cannot pass it round. */
const FORWARDED = "forwarded";

type Body = Record<string, unknown>;

/** The head's admin routes. A standby gives the leader's answers, so one address serves for all heads. */
export function apiRoutes(leadership: Leadership, roster: Roster, traffic: Traffic): AdminRoutes {
  async function forward(path: string, query: URLSearchParams, body?: Body): Promise<unknown> {
    const leader = leadership.otherLeader;
    if (!leader || query.has(FORWARDED)) throw new Error("no head leads at present");
    query.set(FORWARDED, "");
    const post = body && {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(body),
    };
    const response = await fetch(`${leader.headAdminUrl}${path}?${query}`, {
      ...post,
      signal: AbortSignal.timeout(FORWARD_MS),
    });
    const answer = (await response.json()) as Body;
    if (!response.ok) throw new Refusal(response.status, `${answer.error}`);
    return answer;
  }

  const routes: Required<AdminRoutes> = {
    views: { "/api/traffic": (): TrafficView => ({ stepMs: traffic.stepMs, samples: traffic.samples }) },
    actions: {},
  };
  for (const [path, view] of Object.entries(VIEWS)) {
    routes.views[path] = (query) =>
      leadership.term
        ? view({ term: leadership.term, members: roster.alive(performance.now()) }, query)
        : forward(path, query);
  }
  for (const [path, act] of Object.entries(ACTIONS)) {
    routes.actions[path] = async (body, query) => {
      const { term } = leadership;
      if (!term) return forward(path, query, body);
      const answer = await act({ term, members: roster.alive(performance.now()) }, body);
      // An order that has been answered is never lost.
      await term.save();
      return answer;
    };
  }
  return routes;
}
