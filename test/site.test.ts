import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { signedPrefix } from "@covey/net";
import axe from "axe-core";
import type { Browser, Frame, Page } from "playwright-core";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { launchBrowser } from "./support/browser.ts";
import { startCluster, startUp, suiteScope } from "./support/cluster.ts";
import { runProgram } from "./support/covey.ts";
import { clip, render } from "./support/ffmpeg.ts";
import { mpeg7 } from "./support/mpeg7.ts";
import { startNginx } from "./support/nginx.ts";

const words = (text: string) => text.split(" ");
const red = (size: string, type: string) =>
  render(words(`-f lavfi -i color=red:s=${size},noise=alls=40 -frames:v 1`), type);
const H264 = "-c:v libx264 -preset ultrafast -pix_fmt yuv420p -g 10";
const LESSON = "Biology/Week 1/Lesson 1.mp4";
const ODD = "<img src=x onerror=alert(1)> #1 100%? 細胞 خلية";

function library() {
  const short = clip();
  const sources = "-f lavfi -i testsrc2=size=160x90:rate=5 -f lavfi -i sine=r=16000";
  const languages = "-map 0 -map 1 -map 1 -metadata:s:a:0 language=eng -metadata:s:a:1 language=fra";
  const cover = [
    "-i",
    short,
    "-i",
    red("64x64", "jpg"),
    ...words("-map 0 -map 1 -c copy -disposition:v:1 attached_pic"),
  ];
  const lesson = render(words(`${sources} -t 30 ${languages} ${H264} -b:a 16k`));
  return {
    [LESSON]: lesson,
    "Biology/Week 1/Lesson 1.fr.srt": Buffer.from("1\n00:00:00,000 --> 00:00:30,000\nBonjour <script>x</script>\n"),
    "Biology/Week 1/Lesson 1.xml": Buffer.from(mpeg7({ title: "Cells", said: "mitochondria" })),
    "Biology/Week 1/Lesson 2.mp4": short,
    "Biology/Week 1/Lesson 2.png": red("800x400", "png"),
    "Biology/Week 1/Lesson 10.mp4": render(cover),
    "Biology/Week 1/Notes.pdf": Buffer.from("%PDF-1.4"),
    "Biology/Week 1/Thumbs.db": Buffer.from("litter"),
    "Biology/Week 1/Lesson 3.mp4.part": Buffer.from("litter"),
    "Biology/Week 2/Lesson 1.mp4": short,
    "Biology/Week 10/Lesson 1.mp4": short,
    [`Odd/${ODD}.mp4`]: short,
    "Odd/dolby.mp4": render(words(`${sources} -t 3 ${H264} -ar 48000 -c:a ac3`)),
    "Odd/damaged.mp4": Buffer.alloc(5000, 1),
    "Odd/vorbis.webm": render(words(`${sources} -t 3 -c:v libvpx -c:a libvorbis`), "webm"),
    "Tree/index.m3u8": Buffer.from("#EXTM3U\n#EXT-X-TARGETDURATION:3\n#EXTINF:3,\n0.ts\n#EXT-X-ENDLIST\n"),
    "Tree/0.ts": render(["-i", short, "-c", "copy"], "ts"),
    "Sizes/film-240p.mp4": short,
    "Sizes/film-120p.mp4": clip({ size: "160x120" }),
    "long.mp4": render(words(`-f lavfi -i testsrc2=size=160x90:rate=5 -t 200 ${H264}`)),
    ...Object.fromEntries(Array.from({ length: 70 }, (_, i) => [`Many/Sheet ${i + 1}.pdf`, Buffer.from("%PDF")])),
  };
}

const scope = suiteScope();
let cluster: Awaited<ReturnType<typeof startCluster>>;
let browser: Browser;
let site: string;
const json = async (path: string) => (await fetch(`${site}/api/site/${path}`)).json();

beforeAll(async () => {
  [cluster, browser] = await Promise.all([startCluster(library(), { members: 2 }, scope.defer), launchBrowser()]);
  scope.defer(() => browser.close());
  site = cluster.members[0].http;
  await vi.waitUntil(async () => (await json("search?q=mitochondria")).total === 1, { timeout: 30_000 });
});
afterAll(scope.cleanUp);

/** A new viewer. Any script error fails the test. */
async function visit(url: string) {
  const context = await browser.newContext();
  const page = await context.newPage();
  const [errors, requests]: string[][] = [[], []];
  page.on("pageerror", ({ message }) => errors.push(message)).on("dialog", (dialog) => errors.push(dialog.message()));
  page.on("request", (request) => /^http/.test(request.url()) && requests.push(request.url()));
  onTestFinished(async () => {
    await context.close();
    expect(errors).toEqual([]);
  });
  await page.goto(url);
  return { page, requests };
}

const secondsOf = (page: Page | Frame) =>
  page.locator("video").evaluate((video: HTMLVideoElement) => video.currentTime);
const playsPast = (page: Page | Frame, seconds: number) => expect.poll(() => secondsOf(page)).toBeGreaterThan(seconds);
const names = (page: Page, section: string) =>
  page.getByRole("region", { name: section }).locator("h3").allTextContents();
const cues = (page: Page) =>
  page
    .locator("video")
    .evaluate(({ textTracks }: HTMLVideoElement) =>
      [...textTracks]
        .flatMap(({ kind, mode, activeCues }) =>
          kind === "subtitles" && mode === "showing" ? [...(activeCues ?? [])] : [],
        )
        .map((cue) => (cue as VTTCue).text),
    );

async function tabTo(page: Page, target: ReturnType<Page["locator"]>) {
  await target.waitFor();
  for (let presses = 0; presses < 40; presses++) {
    await page.keyboard.press("Tab");
    if (await target.evaluate((element) => element === document.activeElement)) return;
  }
  throw new Error(`the Tab key does not reach ${target}`);
}

async function expectAccessible(page: Page | Frame) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate<axe.AxeResults>(
    "axe.run({ resultTypes: ['violations'], preload: false })",
  );
  const serious = violations.filter(({ impact }) => impact === "serious" || impact === "critical");
  expect(serious.map(({ id, nodes }) => `${id}: ${nodes.map(({ html }) => html.slice(0, 200))}`)).toEqual([]);
}

test("a picture is the poster, else the cover art, else a frame, and is small and crosses the uplink once", async () => {
  const before = await cluster.originSent();
  let bytes = 0;
  for (const [lesson, size] of [
    [2, "480,240"],
    [10, "64,64"],
    [1, "160,90"],
  ]) {
    for (const member of cluster.members) {
      const url = `${member.http}/poster/Biology/Week%201/Lesson%20${lesson}.mp4`;
      await expect.poll(async () => (await fetch(url)).status).toBe(200);
      bytes += (await (await fetch(url)).arrayBuffer()).byteLength / cluster.members.length;
    }
    const url = `${site}/poster/Biology/Week%201/Lesson%20${lesson}.mp4`;
    const probed = await runProgram("ffprobe", words(`-v error -show_entries stream=width,height -of csv=p=0 ${url}`));
    expect(probed.stdout.trim()).toBe(size);
  }
  expect((await cluster.originSent()) - before).toBe(bytes);
  expect(bytes).toBeLessThan(60_000);
  await expect.poll(async () => (await fetch(`${site}/poster/Odd/damaged.mp4`)).status).toBe(204);
});

test("an origin without ffmpeg still gives posters and cover art, as they are", async () => {
  const flags = { members: 1, "data-dir": join(cluster.folder, "no-ffmpeg") };
  const up = await cluster.run<{ members: { http: string }[] }>(["up", cluster.library], flags, [
    "env",
    "PATH=/nowhere",
  ]);
  onTestFinished(async () => void (await up.stop("SIGKILL")));
  const posterOf = (lesson: number) =>
    fetch(`${up.addresses.members[0].http}/poster/Biology/Week%201/Lesson%20${lesson}.mp4`);
  for (const [lesson, file] of [
    [2, red("800x400", "png")],
    [10, red("64x64", "jpg")],
  ] as const)
    await expect
      .poll(async () => Buffer.from(await (await posterOf(lesson)).arrayBuffer()).equals(readFileSync(file)))
      .toBe(true);
  await expect.poll(async () => (await posterOf(1)).status).toBe(204);
});

test("a viewer browses by keyboard, in natural order and with no litter, and Back works", async () => {
  const { page, requests } = await visit(site);
  await page.getByRole("region", { name: "New" }).waitFor();
  const fetched = [...new Set(requests)].filter((url) => !url.includes("/poster/"));
  const sizes = await Promise.all(fetched.map(async (url) => gzipSync(await (await fetch(url)).text()).length));
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(50_000);
  await expectAccessible(page);

  await tabTo(page, page.getByRole("link", { name: /^Biology/ }));
  await page.keyboard.press("Enter");
  await expect.poll(() => names(page, "Folders")).toEqual(["Week 1", "Week 2", "Week 10"]);
  await tabTo(page, page.getByRole("link", { name: /^Week 1 / }));
  await page.keyboard.press("Enter");
  await expect.poll(() => names(page, "Titles")).toEqual(["Cells", "Lesson 2", "Lesson 10"]);
  expect(await page.locator(".files .name").allTextContents()).toEqual(["Notes.pdf"]);
  expect(page.url()).toBe(`${site}/browse/Biology/Week%201`);
  await page.locator(".poster img").first().waitFor();
  await page.emulateMedia({ colorScheme: "dark" });
  await expectAccessible(page);
  await page.goBack();
  await page.getByRole("heading", { name: "Biology" }).waitFor();

  await page.goto(`${site}/browse/Many`);
  await page.getByRole("link", { name: "Next" }).click();
  await expect.poll(() => page.locator(".files .name").first().textContent()).toBe("Sheet 61.pdf");
  await page.setViewportSize({ width: 320, height: 600 });
  await page.goto(`${site}/browse/Odd`);
  await page.getByRole("link", { name: ODD }).click();
  await page.getByRole("heading", { name: ODD, level: 1 }).waitFor();
  await playsPast(page, 0);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
});

test("a search opens at its match, the player works by keyboard, and the film is resumed later", async () => {
  const { page } = await visit(site);
  await page.getByLabel("Search").waitFor();
  await page.keyboard.type("/mitoch");
  await page.getByText("0:01 mitochondria").click();
  await playsPast(page, 1.2);
  expect(page.url()).toMatch(/Lesson%201\.mp4\?t=1\.2$/);
  expect(await names(page, "Next in this folder")).toEqual(["Lesson 2", "Lesson 10"]);
  await page.keyboard.press("k");
  await expect.poll(() => page.locator("video").evaluate((video: HTMLVideoElement) => video.paused)).toBe(true);
  await page.keyboard.press("ArrowRight");
  await playsPast(page, 11);

  await tabTo(page, page.getByRole("button", { name: "Settings" }));
  for (const key of ["Enter", "Tab", "ArrowDown"]) await page.keyboard.press(key);
  await expect.poll(() => cues(page)).toEqual(["Bonjour &lt;script&gt;x&lt;/script&gt;"]);
  const frenchSound = page.waitForRequest(/\/3\/\d+\.m4s/);
  for (const key of ["Tab", "ArrowDown", "Tab", "ArrowDown"]) await page.keyboard.press(key);
  await frenchSound;
  expect(await page.getByLabel("Audio").locator("option").allTextContents()).toEqual(["English", "French"]);
  expect(await page.locator("video").evaluate((video: HTMLVideoElement) => video.playbackRate)).toBe(1.25);
  await expectAccessible(page);

  await page.getByRole("link", { name: "Covey" }).click();
  await expect.poll(() => names(page, "Continue watching")).toEqual(["Cells"]);
  expect(await names(page, "Most watched")).toContain("Cells");
  await page.getByRole("region", { name: "Continue watching" }).getByRole("link").click();
  await expect.poll(() => cues(page)).toHaveLength(1);
  await playsPast(page, 0);
  expect(await secondsOf(page)).toBeGreaterThan(11);
  await page.getByRole("button", { name: "0:01 mitochondria" }).click();
  expect(await secondsOf(page)).toBeLessThan(11);
  await page.getByRole("button", { name: "Next in this folder" }).click();
  await page.getByRole("heading", { name: "Lesson 2", level: 1 }).waitFor();
});

test("behind nginx, under a sub-path, a deep link plays and is shared with another site and with VLC", async () => {
  // The other member holds the film whole, so a viewer who came directly would be redirected.
  await (await fetch(`${cluster.members[1].http}/media/${encodeURI(LESSON)}?via=x`)).arrayBuffer();
  const nginx = await startNginx(`location /school/video/ { proxy_pass ${site}/; }`);
  onTestFinished(() => nginx.stop());
  const root = `${nginx.url}/school/video/`;
  const { page, requests } = await visit(`${root}watch/${LESSON}?t=20`);
  await playsPast(page, 0);
  expect(await secondsOf(page)).toBeGreaterThanOrEqual(20);
  await page.getByRole("button", { name: "Share" }).click();
  await page.getByLabel("Start at").check();
  expect(await page.getByRole("textbox", { name: "Link" }).inputValue()).toMatch(
    `${root}watch/${encodeURI(LESSON)}?t=2`,
  );
  const code = await page.getByRole("textbox", { name: "Embed code" }).inputValue();
  expect(await page.getByRole("textbox", { name: "RTSP address" }).inputValue()).toMatch(/^rtsp:.*\/Biology\/.*\.mp4$/);
  await expectAccessible(page);
  const download = page.waitForEvent("download");
  await page.getByRole("link", { name: "Playlist for VLC" }).click();
  expect(readFileSync(await (await download).path(), "utf8")).toMatch(`,Cells\n${root}media/${encodeURI(LESSON)}\n`);
  await page.keyboard.press("Escape");
  await page.getByRole("link", { name: "Biology" }).click();
  await expect.poll(() => names(page, "Folders")).toHaveLength(3);
  expect(requests.filter((url) => !url.startsWith(root))).toEqual([]);

  const html = `${code}<iframe name="watch" src="${site}/watch/long.mp4"></iframe>`;
  const other = createServer((_, response) => response.writeHead(200, { "Content-Type": "text/html" }).end(html));
  await once(other.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void other.close());
  await page.goto(`http://127.0.0.1:${(other.address() as AddressInfo).port}/`);
  const [embed, refused] = page.mainFrame().childFrames();
  await embed.getByRole("button", { name: "Play Cells" }).waitFor();
  await expectAccessible(embed);
  await embed.getByRole("button", { name: "Play Cells" }).click();
  await playsPast(embed, 20.2);
  expect(refused.url()).toMatch(/^chrome-error:/);
});

test("a file plays where HLS would not, so does a ready-made tree, a size can be chosen, and a missing codec is named", async () => {
  const { page } = await visit(`${site}/watch/Odd/vorbis.webm`);
  await playsPast(page, 1.5);
  const decoded = await page.evaluate("document.querySelector('video').webkitAudioDecodedByteCount");
  expect(decoded).toBeGreaterThan(0);

  await page.goto(`${site}/browse/Tree`);
  await page.getByRole("region", { name: "Titles" }).getByRole("link", { name: "Tree" }).click();
  await playsPast(page, 0);

  for (const size of [120, 240]) await (await fetch(`${site}/media/Sizes/film-${size}p.mp4`)).arrayBuffer();
  await page.goto(`${site}/watch/Sizes/film-240p.mp4`);
  await page.getByRole("button", { name: "Settings" }).press("Enter");
  await expect
    .poll(() => page.getByLabel("Quality").locator("option").allTextContents())
    .toEqual(["Automatic", "240p", "120p"]);

  await page.goto(`${site}/watch/Odd/dolby.mp4`);
  await page.getByRole("alert").getByText("Dolby Digital").waitFor();
  await page.getByRole("button", { name: "Play without sound" }).click();
  await playsPast(page, 0);
  await page.goto(`${site}/watch/Odd/damaged.mp4`);
  await page.getByRole("alert").getByText("cannot play this file").waitFor();
  expect((await page.goto(`${site}/watch/none.mp4`))?.status()).toBe(404);
  await page.getByRole("alert").getByText("nothing at this address").waitFor();
});

test("with access control on, a signed link plays its title, and nothing shows another", async () => {
  const key = "a-key-for-the-viewers-pages-0123456789";
  const files = { "a/open.mp4": clip(), "a/secret.mp4": clip() };
  const [{ http }] = (await startUp(files, { members: 1, "url-key": key })).members;
  const [good, expired] = [60_000, -5000].map((ms) => http + signedPrefix(key, "a/open.mp4", Date.now() + ms));
  const { page } = await visit(`${good}/watch/a/open.mp4?t=1`);
  await playsPast(page, 1.1);
  await page.goto(`${good}/embed/a/open.mp4`);
  await page.getByRole("button", { name: "Play open" }).click();
  await playsPast(page, 0);
  expect(await (await fetch(`${good}/api/site/title/a/open.mp4`)).text()).not.toContain("secret");

  const listings = words("browse/a api/site/folder/a api/site/search?q=secret api/site/shelves playlist/a.m3u");
  const ofTitle = (name: string) => [
    ...words("watch embed poster api/site/title").map((route) => `${route}/a/${name}`),
    `playlist/a/${name}.m3u`,
    `media/a/${name}/.thumbnail/small.jpg`,
  ];
  for (const root of [http, good])
    for (const path of [...listings, ...ofTitle("secret.mp4"), ...ofTitle("none.mp4")]) {
      const response = await fetch(`${root}/${path}`);
      expect([path, response.status, (await response.text()).includes("secret")]).toEqual([path, 403, false]);
    }
  await page.goto(`${expired}/watch/a/open.mp4`);
  await page.getByRole("alert").getByText("This link has expired").waitFor();
  await page.goto(http);
  await page.getByRole("alert").getByText("You need a link").waitFor();
});

// The last two stop parts of the cluster.

test("a film goes on from another member when its own is killed", async () => {
  const { page, requests } = await visit(`${cluster.members[1].http}/watch/long.mp4`);
  await playsPast(page, 0.2);
  await cluster.memberProcesses[1].stop("SIGKILL");
  await page.locator("video").evaluate((video: HTMLVideoElement) => {
    video.currentTime = 150;
  });
  await playsPast(page, 150.5);
  expect(requests.findLast((url) => url.endsWith(".m4s"))).toMatch(`${site}/hls/long.mp4/`);
  await page.getByRole("link", { name: "Covey" }).click();
  await page.waitForURL(`${site}/`);
  expect((await fetch(`${site}/console.js`)).status).toBe(200);
});

test("with the origin down the page says so, and what is ready still plays", async () => {
  await (await fetch(`${site}/media/Biology/Week%202/Lesson%201.mp4`)).arrayBuffer();
  await expect.poll(async () => (await json("title/Biology/Week%202/Lesson%201.mp4")).heldPercent).toBe(100);
  await cluster.originProcess.stop("SIGKILL");
  await expect.poll(() => json("status")).toEqual({ isOriginUp: false });
  const { page } = await visit(`${site}/watch/Biology/Week%2010/Lesson%201.mp4`);
  await page.getByRole("alert").getByText("not here yet, and the link is down").waitFor();
  await page.getByRole("link", { name: "Biology" }).click();
  await expect.poll(() => names(page, "Folders")).toContain("Week 10");
  await page.getByLabel("Show only what will play").check();
  await page.getByRole("link", { name: /^Week 10/ }).waitFor({ state: "detached" });
  await page.getByRole("link", { name: /^Week 2/ }).waitFor();
  await expectAccessible(page);
  await page.getByRole("link", { name: /^Week 2/ }).click();
  await page.getByRole("link", { name: "Lesson 1 Ready" }).click();
  await playsPast(page, 0.5);
});
