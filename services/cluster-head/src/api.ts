import type { Roster } from "@covey/cluster";
import { type AdminRoutes, Refusal } from "@covey/runtime";
import { lookUp } from "./ask-members.ts";
import type { Leadership } from "./leadership.ts";
import { titlesOverview } from "./overview.ts";
import type { Term } from "./term.ts";

const FORWARD_MS = 10_000;
/** Marks a request that a standby has passed on, so that two standbys cannot pass it round. */
const FORWARDED = "forwarded";

type Body = Record<string, unknown>;

/** The head's admin routes. A standby gives the leader's answers, so one address serves for all heads. */
export function apiRoutes(leadership: Leadership, roster: Roster): AdminRoutes {
  const views: Record<string, (term: Term) => unknown> = {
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

  const actions: Record<string, (term: Term, body: Body) => Promise<unknown>> = {
    "/api/pin": async ({ orders }, body) => {
      const members = roster.alive(performance.now());
      const { path, sizeBytes } = await lookUp(members, textOf(body, "path"));
      orders.pin(
        path,
        sizeBytes,
        members.map(({ info }) => info.capacityBytes),
      );
      return { path, pinned: true };
    },
    "/api/unpin": async ({ orders }, body) => {
      const path = textOf(body, "path");
      if (!orders.unpin(path)) throw new Refusal(404, `${path} is not pinned`);
      return { path, pinned: false };
    },
  };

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

  const routes: Required<AdminRoutes> = { views: {}, actions: {} };
  for (const [path, view] of Object.entries(views)) {
    routes.views[path] = (query) => (leadership.term ? view(leadership.term) : forward(path, query));
  }
  for (const [path, act] of Object.entries(actions)) {
    routes.actions[path] = async (body, query) => {
      const { term } = leadership;
      if (!term) return forward(path, query, body);
      const answer = await act(term, body);
      // An order that has been answered is never lost.
      await term.save();
      return answer;
    };
  }
  return routes;
}

function textOf(body: Body, field: string): string {
  const value = body[field];
  if (typeof value !== "string" || value === "") throw new Refusal(400, `the body needs a "${field}"`);
  return value;
}
