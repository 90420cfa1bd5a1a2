import type { Roster } from "@covey/cluster";
import { type AdminRoutes, Refusal } from "@covey/net";
import { awakeMs, messageOf } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import type { Leadership } from "../leadership.ts";
import type { SeedRelay } from "../seed/relay.ts";
import { ACTIONS } from "./actions.ts";
import type { Activity } from "./activity.ts";
import { BULK_ACTIONS } from "./bulk-actions.ts";
import { pinSeeds, placeSeed } from "./seed-placing.ts";
import type { Selector } from "./selection.ts";
import { forgetMember, trafficView } from "./traffic.ts";
import { VIEWS } from "./views.ts";

const FORWARD_MS = 10_000;
/** Marks a request that a standby has passed on, so that two standbys cannot pass it round. */
const FORWARDED = "forwarded";

type Body = Record<string, unknown>;

/** The head's admin routes. A standby gives the leader's answers, so one address serves for all heads. */
export function apiRoutes(
  {
    leadership,
    roster,
    activity,
    seeds,
    selector,
  }: { leadership: Leadership; roster: Roster; activity: Activity; seeds: SeedRelay; selector: Selector },
  settings: Pick<Settings<"head">, "adminToken" | "urlKey">,
): AdminRoutes {
  async function forward(path: string, query: URLSearchParams, isOperator: boolean, body?: Body): Promise<unknown> {
    const leader = leadership.otherLeader;
    if (!leader || query.has(FORWARDED)) throw new Error("no head leads at present");
    query.set(FORWARDED, "");
    const { adminToken } = settings;
    const headers = {
      "Content-Type": "application/json",
      ...(isOperator && adminToken && { Authorization: `Bearer ${adminToken}` }),
    };
    const post = body && { method: "POST", body: JSON.stringify(body) };
    const response = await fetch(`${leader.headAdminUrl}${path}?${query}`, {
      ...post,
      headers,
      signal: AbortSignal.timeout(FORWARD_MS),
    });
    const answer = (await response.json()) as Body;
    if (!response.ok) throw new Refusal(response.status, `${answer.error}`);
    return answer;
  }

  const routes: Required<AdminRoutes> = {
    views: {
      "/api/traffic": (query, isOperator) =>
        leadership.term ? trafficView(leadership.term, query) : forward("/api/traffic", query, isOperator),
      // Never forwarded: a leader on loopback would take the standby for an operator.
      "/api/activity": (_, isOperator) => {
        if (settings.urlKey && !isOperator) throw new Refusal(401, "this needs the admin token");
        return activity.view(isOperator);
      },
    },
    ...seeds.routes,
  };
  const views: typeof VIEWS = { ...VIEWS, "/api/seed/place": (situation, query) => placeSeed(seeds, situation, query) };
  const actions: typeof ACTIONS = { ...ACTIONS, "/api/seed/pin": pinSeeds, "/api/forget": forgetMember };
  for (const [path, view] of Object.entries(views)) {
    routes.views[path] = (query, isOperator) => {
      const { urlKey } = settings;
      // Where viewers need permission, so does a look at the library, and search results carry signed URLs.
      if (urlKey && !isOperator) throw new Refusal(401, "this needs the admin token");
      const { term } = leadership;
      return term
        ? view({ term, selector, members: roster.alive(awakeMs()), signingKey: urlKey?.[0] }, query)
        : forward(path, query, isOperator);
    };
  }
  for (const [path, act] of Object.entries(actions)) {
    routes.actions[path] = async (body, query) => {
      const { term } = leadership;
      if (!term) return forward(path, query, true, body);
      const answer = await ((body.paths !== undefined && BULK_ACTIONS[path]) || act)(
        { term, selector, members: roster.alive(awakeMs()) },
        body,
      );
      // An order that has been answered is never lost.
      await term.save().catch((error) => {
        throw new Error(
          `the order is being carried out, but is lost if this head stops before it is stored: ${messageOf(error)}`,
        );
      });
      return answer;
    };
  }
  return routes;
}
