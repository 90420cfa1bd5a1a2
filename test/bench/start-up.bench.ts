import { makeWorkload } from "@covey/simulator";
import { expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { noise, watch } from "../support/http.ts";
import { startLink } from "../support/link.ts";
import { report } from "./harness.ts";

/** A title here is just the opening that a player waits for. */
const OPENING_BYTES = 64 * 1024;
const [MEMBERS, SLOTS, WARM_UP] = [6, 5, 200];

async function meanStartUp(cooperates: boolean) {
  const { requests } = makeWorkload("cooperative", { titles: 1000, days: 1 / 3, seed: 1 });
  const files = Object.fromEntries(requests.map(({ title }) => [title.key, noise(OPENING_BYTES, title.key)]));
  const cluster = await startCluster(files, { members: 0, head: { period: "10s" } });
  const link = await startLink(cluster.origin.grpc, { rate: 625_000, delayMs: 50 });
  for (let i = 0; i < MEMBERS; i++) {
    await cluster.addMember(`m${i}`, {
      origin: link.address,
      "cache-size": `${SLOTS * OPENING_BYTES}B`,
      ...(!cooperates && { cluster: `alone${i}`, replacement: "lru" }),
    });
  }
  let totalMs = 0;
  for (const [i, { title }] of requests.entries()) {
    const startMs = performance.now();
    const received = await watch(cluster.members[i % MEMBERS], title.key);
    if (i >= WARM_UP) totalMs += performance.now() - startMs;
    expect(received.equals(files[title.key])).toBe(true);
  }
  return totalMs / (requests.length - WARM_UP);
}

test("start-up with and without cooperation", async () => {
  const [together, alone] = await Promise.all([meanStartUp(true), meanStartUp(false)]);
  report(
    "start-up: the first 64 KiB; 6 members of 5 slots, 1,000 titles, Zipf 1.0, 600 requests after 200; 5 Mbit/s, 100 ms",
    [
      { name: "cooperating", value: together, unit: "ms" },
      { name: "each alone, with LRU", value: alone, unit: "ms" },
      { name: "cooperating over alone", value: (100 * together) / alone, unit: "%", under: 69 },
    ],
  );
});
