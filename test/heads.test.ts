import { test } from "vitest";
import { startCluster } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { ask, noise, watch } from "./support/http.ts";
import { expect, overlapTests } from "./support/running-test.ts";
import { startRedis } from "./support/servers.ts";

overlapTests(2);

const files = { "a.mp4": noise(5000, "a"), "b.mp4": noise(5000, "b") };
const head = { period: "500ms", lease: "2s" };

test.concurrent("a standby answers for the leader, and takes over with the history and a higher epoch", async () => {
  const cluster = await startCluster(files, { members: 2, head });
  await expect.poll(() => metric(cluster.head, "covey_head_leader")).toBe(1);
  const standby = await cluster.addHead(head);
  for (let i = 0; i < 3; i++) await watch(cluster.members[0], "a.mp4");
  const placement = async () =>
    JSON.parse((await ask(`${standby.addresses.admin}/api/placement`)).body.toString()).titles;
  await expect.poll(placement).toMatchObject([{ path: "a.mp4", viewings: 3, holders: ["m1", "m2"] }]);
  expect(await metric(standby.addresses, "covey_head_leader")).toBe(0);
  const epoch = await metric(cluster.head, "covey_head_epoch");

  await cluster.headProcesses[0].stop("SIGKILL");
  await watch(cluster.members[1], "b.mp4");

  await expect.poll(placement).toMatchObject([
    { path: "a.mp4", viewings: 3 },
    { path: "b.mp4", viewings: 1, holders: ["m1", "m2"] },
  ]);
  expect(await metric(standby.addresses, "covey_head_epoch")).toBeGreaterThan(epoch);
});

test.concurrent("a Redis that comes back empty is given the history again, and does not turn the epoch back", async () => {
  const cluster = await startCluster(files, { members: 1, head });
  await watch(cluster.members[0], "a.mp4");
  await expect.poll(async () => (await cluster.placed("a.mp4"))?.holders).toEqual(["m1"]);
  const epoch = await metric(cluster.head, "covey_head_epoch");

  await cluster.redis.stop("SIGKILL");
  await watch(cluster.members[0], "a.mp4");
  cluster.redis = await startRedis(cluster.redis.port);
  await expect.poll(() => metric(cluster.head, "covey_head_epoch")).toBeGreaterThan(epoch);
  await cluster.headProcesses[0].stop();
  await cluster.headProcesses[0].start();

  await expect.poll(() => cluster.placed("a.mp4")).toMatchObject({ viewings: 2, holders: ["m1"] });
});
