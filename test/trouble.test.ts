import { expect, test } from "vitest";
import { openPage } from "./support/browser.ts";
import { startCluster } from "./support/cluster.ts";
import { runCovey } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { act, mediaUrl, noise, watch } from "./support/http.ts";

test("status and the console show stalls, fetches, a dead member and a lost origin, and totals outlast the head", async () => {
  const files = { "Biology/Cells.mp4": clip(), "Physics/Waves.bin": noise(3_000_000), "notes.bin": noise(5000) };
  const head = { "admin-token": "a-long-enough-admin-token", "uplink-limit": "100kbit" };
  const cluster = await startCluster(files, { members: 2, head });
  const token = ["--admin-token", head["admin-token"]];
  const status = async (...more: string[]) =>
    (await runCovey(["status", "--head", cluster.head.admin, ...more])).stdout;
  const view = async (name: string) => JSON.parse(await (await fetch(`${cluster.head.admin}/api/${name}`)).text());
  const patiently = { timeout: 20_000, interval: 300 };

  await watch(cluster.members[0], "notes.bin");
  await expect.poll(async () => (await view("cluster")).totals.servedBytes).toBe(5000);
  await cluster.memberProcesses[1].stop("SIGKILL");
  await cluster.headProcesses[0].stop();
  await cluster.headProcesses[0].start();
  await expect.poll(async () => (await view("cluster")).down, patiently).toMatchObject([{ id: "m2" }]);
  expect((await view("cluster")).totals.servedBytes).toBe(5000);
  expect((await view("traffic?range=year")).error).toContain("range must be one of");

  const operator = { Authorization: `Bearer ${head["admin-token"]}` };
  await act(cluster.head, "pin", { path: "Physics/Waves.bin" }, operator);
  void fetch(mediaUrl(cluster.members[0], "Biology/Cells.mp4"))
    .then((response) => response.arrayBuffer())
    .catch(() => {});
  const page = await openPage();
  await expect.poll(() => view("activity"), patiently).toMatchObject({ stalling: 1, fetches: { length: 2 } });
  const shown = await status(...token);
  expect(shown).toMatch(/^Member m2 is down/m);
  expect(shown).toMatch(/^Link: \S+ of a budget of 100kbit/m);
  expect(shown).toMatch(/^127\.0\.0\.1 +Biology\/Cells\.mp4 +http +m1 .* stalling$/m);
  expect(shown).toMatch(/^Physics\/Waves\.bin +pinned or prefetched +m1/m);
  expect(JSON.stringify(await view("activity"))).not.toMatch(/Cells|Waves|127\.0/);

  await page.goto(`${cluster.head.admin}/#cluster`);
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.getByLabel("This needs the admin token").fill(head["admin-token"]);
  await page.keyboard.press("Enter");
  await page.getByText("127.0.0.1 · HTTP from m1").waitFor();
  await page.getByText("Member m2 is down").waitFor();
  await page.setViewportSize({ width: 360, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  await page.getByRole("button", { name: "Forget" }).click();
  await page.getByText("Member m2 is down").waitFor({ state: "detached" });

  await cluster.originProcess.stop("SIGKILL");
  await page.getByText("The origin is unreachable").waitFor();
});
