import { setTimeout as sleep } from "node:timers/promises";
import { test } from "vitest";
import { startBehindLink } from "../support/cluster.ts";
import { noise, watch } from "../support/http.ts";
import { seeded } from "../support/link.ts";
import { MIB, report } from "./harness.ts";

const MEAN_RATE = 500_000;
const SECONDS = 30;

test("the packet feed on a link whose bandwidth varies", async () => {
  const { link, member } = await startBehindLink(
    { "film.bin": noise(32 * MIB) },
    { rate: MEAN_RATE, delayMs: 25 },
    { uplink: "rtp" },
  );
  watch(member, "film.bin").catch(() => {});
  const random = seeded(98_765);
  let capacity = 0;
  for (let second = 0; second < SECONDS; second++) {
    link.shape.rate = MEAN_RATE * (1 + 0.1 * Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random()));
    const startMs = performance.now();
    await sleep(1000);
    capacity += (link.shape.rate * (performance.now() - startMs)) / 1000;
  }
  report("rate-control: 4 Mbit/s with a deviation of 10% each second, 50 ms round trip, 30 s from a cold start", [
    { name: "link unused", value: 100 - (100 * link.counts.bytes) / capacity, unit: "%", under: 20 },
    { name: "packets lost", value: (100 * link.counts.dropped) / link.counts.datagrams, unit: "%", under: 1 },
  ]);
});
