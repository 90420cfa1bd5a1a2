import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { cannotRun } from "./support/cannot-run.ts";
import { type Files, startUp, suiteScope } from "./support/cluster.ts";
import { metric, runCovey } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp, render } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { mpeg7 } from "./support/mpeg7.ts";
import { startNginx } from "./support/nginx.ts";
import { KEYS, RCLONE, startRclone } from "./support/rclone.ts";
import { scratchFolder } from "./support/scratch.ts";
import { playlistOf, readyMadeTree } from "./support/trees.ts";

const SOON = { timeout: 20_000, interval: 100 };
const FILM = "talks/é +#%&(1)'.mp4";
const ODD_NAMES = ["a b+c.bin", "100%25.bin", "q=1&r.bin", "<日本語>;*!.bin", "deep/er/~$@,.bin"];

function put(folder: string, files: Files) {
  for (const [path, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), typeof contents === "string" ? readFileSync(contents) : contents);
  }
}

async function search(member: { http: string }, words: string): Promise<string[]> {
  const { results } = await (await fetch(`${member.http}/api/search?q=${words}`)).json();
  return results.map(({ path }) => path).sort();
}

const locationOf = (protocol: string, host: string, secret = KEYS.secret) =>
  protocol === "s3"
    ? `s3://films/our library?endpoint=http://${host}`
    : `dav://${KEYS.id}:${encodeURIComponent(secret)}@${host}/films/our%20library`;

beforeAll(() => {
  vi.stubEnv("AWS_ACCESS_KEY_ID", KEYS.id);
  vi.stubEnv("AWS_SECRET_ACCESS_KEY", KEYS.secret);
  vi.stubEnv("AWS_SESSION_TOKEN", "");
});
afterAll(() => void vi.unstubAllEnvs());

if (!RCLONE) cannotRun("buckets and WebDAV", "there is no rclone that has `serve s3`; npm test says how to get one");

describe.runIf(RCLONE).each(["s3", "webdav"] as const)("a private library on %s", (protocol) => {
  const scope = suiteScope();
  const film = clip({ size: "640x480" });
  // S3 gives 1,000 keys a page. WebDAV has no pages, and rclone without its cache is slow to list a large folder.
  const segments = protocol === "s3" ? 1010 : 20;
  let server: Awaited<ReturnType<typeof startRclone>>;
  let cluster: Awaited<ReturnType<typeof startUp>>;
  let library: string;
  const sentOf = (path: string) => server.sentBytes(`films/our library/${path}`);

  beforeAll(async () => {
    const root = mkdtempSync(join(tmpdir(), "covey-store-"));
    scope.defer(() => rmSync(root, { recursive: true, force: true }));
    library = join(root, "films/our library");
    const remux = (options: string, extension: string) =>
      render(["-i", film, "-c", "copy", "-metadata", "title=Tagged walrus", ...options.split(" ")], extension);
    put(library, {
      [FILM]: film,
      [FILM.replace(".mp4", ".mpeg7.xml")]: Buffer.from(mpeg7({ title: "Glaciers" })),
      "plain.mp4": remux("-movflags faststart", "mp4"),
      "fragments.mp4": remux("-movflags empty_moov -frag_duration 100000", "mp4"),
      "whole.mkv": remux("-f matroska", "mkv"),
      ".hidden.bin": noise(10),
      "../our library too/outside.bin": noise(10),
      ...Object.fromEntries(ODD_NAMES.map((name) => [name, noise(1000, name)])),
      ...readyMadeTree("tree", segments),
    });
    server = await startRclone(protocol, root);
    scope.defer(server.stop);
    cluster = await startUp(
      {},
      { "block-size": "128KiB", rescan: "1s" },
      scope.defer,
      locationOf(protocol, server.host),
    );
    await vi.waitFor(async () => expect(await search(cluster.members[0], "walrus")).toHaveLength(3), SOON);
  });
  afterAll(scope.cleanUp);

  test("is listed to its end, and described from a small part of each film", async () => {
    expect(await metric(cluster.origin, "covey_origin_titles")).toBe(5 + ODD_NAMES.length + segments + 1);
    if (protocol === "s3") expect(server.urls.join()).toContain("continuation-token=");
    for (const path of ["plain.mp4", "fragments.mp4", "whole.mkv"])
      expect(sentOf(path), path).toBeLessThan(path.endsWith("mkv") ? 150_000 : 20_000);
  });

  test("a film is found by search and plays over all three protocols, and its bytes leave once", async () => {
    const [a, b, c] = cluster.members;
    await expect.poll(() => search(a, "glaciers"), SOON).toEqual([FILM]);
    const viewings = await Promise.all([
      playRtsp(rtspUrl(a, FILM), "tcp"),
      play(hlsUrl(b, FILM)),
      play(mediaUrl(c, FILM)),
    ]);
    const original = await play(film);
    for (const viewing of viewings) expectSameFilm(viewing, original);
    expect(sentOf(FILM)).toBe(readFileSync(film).length);
  });

  test("names that need escaping are read, and nothing hidden or outside is", async () => {
    const [member] = cluster.members;
    for (const name of ODD_NAMES) expect(hash(await watch(member, name)), name).toBe(hash(noise(1000, name)));
    for (const path of [".hidden.bin", "outside.bin", "talks", "none.mp4"])
      expect((await ask(mediaUrl(member, path))).status, path).toBe(404);
  });

  test("a ready-made tree is one title, and a live playlist is always current", async () => {
    const [member] = cluster.members;
    expect(await search(member, "tree")).toEqual(["tree/v.m3u8"]);
    expect(hash(await watch(member, "tree/v19.ts"))).toBe(hash(noise(5019, "v19.ts")));
    for (const name of ["0.ts", "1.ts"]) {
      const text = playlistOf([name]).replace("#EXT-X-ENDLIST\n", "");
      put(library, { "live/now.m3u8": Buffer.from(text), [`live/${name}`]: noise(100, name) });
      expect(`${await watch(member, "live/now.m3u8")}`).toBe(text);
      expect(await watch(member, `live/${name}`)).toEqual(noise(100, name));
    }
  });

  test("new, replaced and deleted files are noticed", async () => {
    const [member] = cluster.members;
    put(library, { "new.bin": noise(500) });
    expect(await watch(member, "new.bin")).toEqual(noise(500));
    put(library, { "new.bin": noise(600, "other") });
    await expect.poll(async () => hash(await watch(member, "new.bin")), SOON).toBe(hash(noise(600, "other")));
    rmSync(join(library, "new.bin"));
    await expect.poll(async () => (await ask(mediaUrl(member, "new.bin"))).status, SOON).toBe(404);
  });

  test("wrong credentials stop a first start, and are named as the cause", async () => {
    const flags = ["--any-port", "--data-dir", scratchFolder()];
    const ended = await runCovey(["origin", locationOf(protocol, server.host, "mistaken"), ...flags], {
      AWS_SECRET_ACCESS_KEY: "mistaken",
    });
    expect(ended.stderr).toContain("refuses the credentials");
    expect(ended.stderr).not.toContain("mistaken");
  });

  test("after a restart with the server down, its titles are still found and played", async () => {
    await watch(cluster.members[0], FILM);
    const before = sentOf("plain.mp4");
    server.isDown = true;
    await cluster.process.stop();
    await cluster.process.start();
    await expect.poll(() => metric(cluster.origin, "covey_origin_away_folders"), SOON).toBe(1);
    expect(await search(cluster.members[0], "walrus")).toHaveLength(3);
    expect(hash(await watch(cluster.members[0], FILM))).toBe(hash(readFileSync(film)));
    server.isDown = false;
    await expect.poll(() => metric(cluster.origin, "covey_origin_away_folders"), SOON).toBe(0);
    expect(sentOf("plain.mp4")).toBe(before);
  });
});

test.runIf(RCLONE)(
  "--mount joins libraries of every kind, and those that fail harm no other",
  async () => {
    const [root, disk, late] = [scratchFolder(), scratchFolder(), join(scratchFolder(), "late")];
    const film = clip();
    put(root, { "films/our library/seal.mp4": film });
    put(disk, { "seal.mp4": film, "gone.bin": noise(100), ...readyMadeTree("tree", 20) });
    const [s3, dav] = await Promise.all([startRclone("s3", root), startRclone("webdav", root)]);
    const nginx = await startNginx(`root ${disk};`);
    onTestFinished(async () => void (await Promise.all([s3.stop(), dav.stop(), nginx.stop()])));
    const mount = Object.entries({
      bucket: locationOf("s3", s3.host),
      "far/share": locationOf("webdav", dav.host),
      locked: locationOf("webdav", dav.host, "mistaken"),
      web: nginx.url,
      disk,
      late,
    }).map(([name, source]) => `${name}=${source}`);
    const cluster = await startUp(
      { "seal.mp4": film, "disk/shadowed.bin": noise(1) },
      { members: 1, mount: mount.join() },
    );
    const statusOf = async (path: string) => (await ask(mediaUrl(cluster.members[0], path))).status;

    const listed = ["bucket/seal.mp4", "disk/seal.mp4", "far/share/seal.mp4", "seal.mp4"];
    await expect.poll(() => search(cluster.members[0], "seal"), SOON).toEqual(listed);
    for (const path of [...listed, "web/seal.mp4"])
      expect(hash(await watch(cluster.members[0], path)), path).toBe(hash(readFileSync(film)));
    expectSameFilm(await play(hlsUrl(cluster.members[0], "bucket/seal.mp4")), await play(film));
    expect(await watch(cluster.members[0], "disk/tree/v7.ts")).toEqual(noise(5007, "v7.ts"));
    expect([await statusOf("disk/shadowed.bin"), await statusOf("disk/gone.bin")]).toEqual([404, 200]);
    for (const path of [...listed, "web/seal.mp4"])
      expect((await ask(`${mediaUrl(cluster.members[0], path)}?v=1`)).status, path).toBe(200);
    const refused = await ask(mediaUrl(cluster.members[0], "locked/seal.mp4"));
    expect([refused.status, `${refused.body}`]).toEqual([502, expect.stringContaining("refuses the credentials")]);
    expect(cluster.log).not.toContain("mistaken");

    // The origin comes back without its memory of the bucket, which is down.
    await cluster.process.stop();
    s3.isDown = true;
    rmSync(join(cluster.folder, "data/mounts/bucket"), { recursive: true });
    rmSync(join(disk, "gone.bin"));
    await cluster.process.start();
    await expect.poll(() => statusOf("disk/gone.bin"), SOON).toBe(404);
    for (const path of [...listed, "disk/tree/v7.ts"]) expect(await statusOf(path), path).toBe(200);

    put(late, { "a.bin": noise(10) });
    await expect.poll(() => statusOf("late/a.bin"), SOON).toBe(200);
  },
  90_000,
);
