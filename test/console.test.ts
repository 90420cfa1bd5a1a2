import { expect, test } from "vitest";
import { openPage } from "./support/browser.ts";
import { startUp } from "./support/cluster.ts";
import { clip } from "./support/ffmpeg.ts";
import { mpeg7 } from "./support/mpeg7.ts";

const FILES = () => ({
  "ice.mp4": clip(),
  "ice.xml": Buffer.from(mpeg7({ title: "Glaciers &lt;img src=x&gt;", said: "calving" })),
  "tides.mp4": clip({ seconds: 1 }),
});

test("an operator searches, plays, pins and sees the copies appear, and is told when the cluster is gone", async () => {
  const cluster = await startUp(FILES(), { period: "500ms" });
  const page = await openPage();
  const complaints: string[] = [];
  page
    .on("pageerror", (error) => complaints.push(error.message))
    .on("console", (message) => message.type() === "error" && complaints.push(message.text()));
  await page.goto(`${cluster.head.admin}/#cluster`);
  await page.getByText("Nothing is cached yet").waitFor();

  await page.getByRole("link", { name: "Library" }).click();
  await page.getByLabel("Search").fill("unheard of");
  await page.getByText("Nothing matches").waitFor();
  await page.getByLabel("Search").fill("calving");
  await page.getByRole("heading", { name: "Glaciers <img src=x>" }).waitFor();
  await page.getByRole("button", { name: "Play from 0:01" }).waitFor();
  await page.keyboard.press("Tab");
  await page.keyboard.press("Enter");
  await expect
    .poll(() => page.locator("video").evaluate((video: HTMLVideoElement) => video.currentTime))
    .toBeGreaterThan(1.5);
  await page.keyboard.press("Escape");
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.getByRole("button", { name: "Copy RTSP link" }).click();
  await expect.poll(() => page.evaluate(() => navigator.clipboard.readText())).toMatch(/^rtsp:.*\/ice\.mp4$/);
  await page.getByRole("button", { name: "Pin" }).click();
  await page.getByText("Pinned ice.mp4").waitFor();
  await page.getByText("Folders and globs").click();
  await page.getByLabel("Folders or globs").fill("ic?.*");
  page.once("dialog", (dialog) => dialog.accept());
  await page.getByRole("button", { name: "Prefetch all" }).click();
  await page.getByText("Fetching 1 title").waitFor();

  await page.getByRole("link", { name: "Cluster" }).click();
  const row = page.getByRole("row", { name: "ice.mp4 pinned" });
  await expect.poll(() => row.locator(".held").allTextContents()).toEqual(["100%", "100%", "100%"]);
  await page.setViewportSize({ width: 360, height: 700 });
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  expect(complaints).toEqual([]);

  await cluster.process.stop();
  await page.getByRole("alert").getByText("cannot be reached").waitFor();
});
