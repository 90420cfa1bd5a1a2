import type { TrafficView } from "@covey/console";
import { Refusal } from "@covey/net";
import type { Term } from "../term.ts";
import { RANGE_NAMES } from "../traffic.ts";
import type { Situation } from "./views.ts";

export function trafficView({ traffic }: Term, query: URLSearchParams): TrafficView {
  const range = RANGE_NAMES.find((name) => name === query.get("range"));
  if (query.has("range") && !range) throw new Refusal(400, `range must be one of ${RANGE_NAMES.join(", ")}`);
  return traffic.view(range, Date.now());
}

/** Stops listing a member that is gone for good. */
export function forgetMember({ term, members }: Situation, { member }: Record<string, unknown>): object {
  if (typeof member !== "string") throw new Refusal(400, 'the body needs a "member"');
  if (members.some(({ info }) => info.id === member)) throw new Refusal(409, `${member} is up`);
  if (!term.traffic.forget(member)) throw new Refusal(404, `no member ${member} is down`);
  term.flushTraffic();
  return { member, forgotten: true };
}
