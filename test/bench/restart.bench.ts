import { Title } from "@covey/proto";
import { expect, test } from "vitest";
import { titleFolder } from "../support/cache-folder.ts";
import { startCluster } from "../support/cluster.ts";
import { metric } from "../support/covey.ts";
import { report } from "./harness.ts";

const BLOCK = Buffer.alloc(1024);

test.each([1000, 10_000, 50_000])("a member's start with 100,000 blocks of %i titles on disk", async (titles) => {
  const cluster = await startCluster({}, { members: 0 });
  const blocks = 100_000 / titles;
  for (let i = 0; i < titles; i++) {
    const title = Title.create({ path: `course/${i}.bin`, version: "1", sizeBytes: blocks * BLOCK.length });
    const folder = titleFolder(cluster.dataDir("m1"), title, BLOCK.length);
    for (let block = 0; block < blocks; block++) folder.writeBlock(block, BLOCK);
  }
  const startMs = performance.now();
  const { addresses } = await cluster.addMember("m1", { "block-size": "1KiB" });
  const seconds = (performance.now() - startMs) / 1000;
  expect(await metric(addresses, "covey_cache_bytes")).toBe(100_000 * BLOCK.length);
  report(`restart: 100,000 blocks of ${titles} titles, from the command to its ready line`, [
    // The time goes by the number of titles. The last case shows where it passes the target.
    { name: "time", value: seconds, unit: "s", under: titles <= 10_000 ? 5 : undefined },
  ]);
});
