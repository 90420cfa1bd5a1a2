import { expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { ask, mediaUrl, noise, watch } from "../support/http.ts";
import { report } from "./harness.ts";

async function secondsUntil(holds: () => Promise<boolean>) {
  const startMs = performance.now();
  await expect.poll(holds, { interval: 20 }).toBe(true);
  return (performance.now() - startMs) / 1000;
}

test("how soon the dead are noticed", async () => {
  const cluster = await startCluster({ "a.bin": noise(99_000) }, { members: 1 });
  await expect.poll(() => metric(cluster.head, "covey_head_leader")).toBe(1);
  await watch(cluster.members[0], "a.bin");
  const [standby, stranger] = [(await cluster.addHead()).addresses, (await cluster.addMember("m2")).addresses];
  const isRedirected = async () => (await ask(mediaUrl(stranger, "a.bin"), {}, "HEAD")).status === 302;
  await secondsUntil(isRedirected);

  await Promise.all([cluster.memberProcesses[0].stop("SIGKILL"), cluster.headProcesses[0].stop("SIGKILL")]);
  const [redirects, takeover] = await Promise.all([
    secondsUntil(async () => !(await isRedirected())),
    secondsUntil(async () => (await metric(standby, "covey_head_leader")) === 1),
  ]);
  report("failover: after kill -9, with the default lease of 5 s", [
    { name: "redirects to a dead member end", value: redirects, unit: "s", under: 5 },
    { name: "the standby leads", value: takeover, unit: "s", under: 10 },
  ]);
});
