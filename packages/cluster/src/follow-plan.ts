import type { Bus } from "@covey/bus";
import { connectGrpc, receiveStream } from "@covey/net";
import { Plan, PlanServiceClient } from "@covey/proto";
import { type Lifetime, type Log, messageOf, SingleFlight } from "@covey/runtime";
import type { PlanCopy } from "./plan-copy.ts";
import { CACHE_UPDATES } from "./topics.ts";

const HEAD_SILENCE_MS = 10_000;

/** Keeps a copy of the plan current from cache updates, and fetches the whole plan after missing one. */
export function followPlan(
  plan: PlanCopy,
  { bus, log }: { bus: Bus; log: Log },
  life: Lifetime,
  onChange: () => void,
): void {
  const fetches = new SingleFlight<void>();

  async function catchUp(address: string): Promise<void> {
    try {
      if (plan.replace(await fetchPlan(address, life.signal))) onChange();
    } catch (error) {
      log.debug({ head: address, cause: messageOf(error) }, "could not fetch the plan; the next update retries");
    }
  }

  life.own(
    bus.subscribe(CACHE_UPDATES, (update) => {
      const outcome = plan.hear(update);
      if (outcome === "applied") onChange();
      if (outcome === "behind") void fetches.run(update.headGrpcAddress, () => catchUp(update.headGrpcAddress));
    }),
  );
}

async function fetchPlan(address: string, signal: AbortSignal): Promise<Plan> {
  const client = connectGrpc(PlanServiceClient, address);
  try {
    const pages: Plan[] = [];
    for await (const { plan } of receiveStream(client.getPlan({}), { silenceMs: HEAD_SILENCE_MS, signal })) {
      if (plan) pages.push(plan);
    }
    return { ...(pages[0] ?? Plan.create()), entries: pages.flatMap((page) => page.entries) };
  } finally {
    client.close();
  }
}
