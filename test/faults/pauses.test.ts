import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { hash, noise, watch } from "../support/http.ts";

test("a site that is held up in mid-fetch takes no one for dead", async () => {
  const film = noise(6_000_000);
  // The default lease may run out during the pause, and a head plans anew with each lease that it takes.
  const layout = { members: 3, origin: { "uplink-limit": "24Mbit" }, head: { lease: "30s" } };
  const cluster = await startCluster({ "film.bin": film }, layout);
  const plans = () => metric(cluster.head, "covey_plans_total");
  await expect.poll(() => metric(cluster.head, "covey_members")).toBe(3);
  await expect.poll(plans).toBeGreaterThan(0);
  for (let before = 0; before !== (await plans()); await sleep(1000)) before = await plans();
  const viewings = Promise.all(cluster.members.map((member) => watch(member, "film.bin").then(hash)));
  await expect.poll(() => cluster.originSent()).toBeGreaterThan(1_000_000);
  const plansBefore = await plans();

  const site = [...cluster.headProcesses, ...cluster.memberProcesses];
  for (const { child } of site) child.kill("SIGSTOP");
  await sleep(4500);
  // Those that wake first find the others still silent.
  for (const { child } of site) {
    child.kill("SIGCONT");
    await sleep(150);
    expect(await metric(cluster.head, "covey_members")).toBe(3);
  }

  expect(await viewings).toEqual(Array(3).fill(hash(film)));
  expect(await cluster.originSent()).toBe(film.length);
  expect(await cluster.total("covey_failed_fetches_total")).toBe(0);
  expect(await plans()).toBe(plansBefore);
});
