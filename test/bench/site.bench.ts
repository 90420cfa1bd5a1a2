import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { openPage } from "../support/browser.ts";
import { startCluster } from "../support/cluster.ts";
import { report } from "./harness.ts";
import { largeLibrary } from "./large-libraries.ts";

const TITLES = 100_000;

test("the pages of a library of 100,000 titles", async () => {
  const library = largeLibrary(join(tmpdir(), "covey-large-libraries"), "titles", TITLES);
  const [{ http }] = (await startCluster({}, { members: 1, library })).members;
  const listed = async () => (await (await fetch(`${http}/api/search?q=lecture`)).json()).total;
  await expect.poll(listed, { timeout: 300_000, interval: 2000 }).toBe(TITLES);

  const page = await openPage();
  const transfers = async () => {
    const entries = await page.evaluate(() =>
      ["navigation", "resource"].flatMap((type) => performance.getEntriesByType(type).map((entry) => entry.toJSON())),
    );
    await page.evaluate(() => performance.clearResourceTimings());
    return entries.filter(({ name }) => !/\/poster\/|\/status$/.test(name));
  };
  await page.goto(http);
  await page.getByRole("region", { name: "New" }).waitFor();
  const frontBytes = (await transfers()).reduce((sum, { transferSize }) => sum + transferSize, 0);
  await page.getByRole("link", { name: /^Collection 7 / }).click();
  await page.getByRole("heading", { name: /^Lecture 700,/ }).waitFor();
  const folder = (await transfers()).filter(({ entryType }) => entryType === "resource");
  report("site: 100,000 titles in 1,000 folders, in Chromium, without pictures", [
    { name: "the front page", value: frontBytes / 1000, unit: "kB", under: 150 },
    { name: "requests to open a folder", value: folder.length, unit: "", under: 2 },
    { name: "their size", value: folder[0].transferSize / 1000, unit: "kB", under: 10 },
    { name: "their time", value: folder[0].duration, unit: "ms" },
  ]);
});
