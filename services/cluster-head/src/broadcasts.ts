import type { Peer } from "@covey/cluster";
import { askGrpc, connectGrpc } from "@covey/net";
import type { History } from "@covey/policy";
import { BroadcastServiceClient, type GetScheduleRequest, type GetScheduleResponse, type Prefix } from "@covey/proto";

const ASK_MS = { answered: 10_000, failed: 1000 };
const TIMEOUT_MS = 2000;
const MAX_COUNTS = 256;

/** The origin's broadcast schedule. A head has no line to the origin, so a member asks for it. */
export class Broadcasts {
  /** Undefined until the origin has answered. */
  prefixes: Prefix[] | undefined;
  #wantsCounts = false;
  #dueMs = 0;
  #turn = 0;

  async askIfDue(members: readonly Peer[], history: History, periodMs: number): Promise<void> {
    if (performance.now() < this.#dueMs || members.length === 0) return;
    const client = connectGrpc(BroadcastServiceClient, members[this.#turn++ % members.length].info.grpcAddress);
    const request = { site: "", counts: this.#wantsCounts ? mostViewed(history) : [] };
    // While the origin is away, its last schedule stands.
    const answer = await askGrpc<GetScheduleResponse>(TIMEOUT_MS, (...rest) =>
      client.getSchedule(request, ...rest),
    ).catch(() => undefined);
    client.close();
    this.#dueMs = performance.now() + Math.min(periodMs, answer ? ASK_MS.answered : ASK_MS.failed);
    this.prefixes = answer?.prefixes ?? this.prefixes;
    this.#wantsCounts = answer?.wantsCounts ?? this.#wantsCounts;
  }
}

/** The period under way counts too, since a crowd will not wait for its end. */
function mostViewed({ totals, open }: History): GetScheduleRequest["counts"] {
  let top: GetScheduleRequest["counts"] = [];
  let bar = 0;
  const cut = (): typeof top => top.sort((a, b) => b.viewings - a.viewings).slice(0, MAX_COUNTS);
  const offer = (path: string, viewings: number): void => {
    if (viewings <= bar || top.push({ path, viewings }) < 4 * MAX_COUNTS) return;
    top = cut();
    bar = top[MAX_COUNTS - 1].viewings;
  };
  for (const { path, viewings } of totals.values()) if (!open.titles.has(path)) offer(path, viewings);
  for (const { path, viewings } of open.titles.values()) offer(path, viewings + (totals.get(path)?.viewings ?? 0));
  return cut();
}
