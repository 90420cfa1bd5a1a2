import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, renameSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startCluster, startUp } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip, play } from "./support/ffmpeg.ts";
import { ask, hash, mediaUrl, noise, watch } from "./support/http.ts";
import { startNginx } from "./support/nginx.ts";
import { scratchFolder } from "./support/scratch.ts";
import { readyMadeTree } from "./support/trees.ts";

const TREES = {
  "hls/master.m3u8": "-f hls -hls_time 1 -hls_playlist_type vod -master_pl_name master.m3u8 hls/v.m3u8",
  "dash/film.mpd": "-f dash -seg_duration 1 dash/film.mpd",
};

test.each(["a folder", "nginx"])("ready-made HLS and DASH trees from %s play, and each is one title", async (kind) => {
  const folder = scratchFolder();
  for (const [path, options] of Object.entries(TREES)) {
    mkdirSync(join(folder, path, ".."));
    execFileSync("ffmpeg", ["-v", "error", "-i", clip(), "-c", "copy", "-b:v", "1M", ...options.split(" ")], {
      cwd: folder,
    });
  }
  const nginx = kind === "nginx" ? await startNginx(`root ${folder};`) : undefined;
  onTestFinished(() => nginx?.stop());
  const cluster = await startUp({}, { period: "500ms", policy: "paper" }, undefined, nginx?.url ?? folder);
  const [member] = cluster.members;

  const hashes = async (input: string) => (await play(input)).video.map((frame) => frame.hash);
  for (const path of Object.keys(TREES)) expect(await hashes(mediaUrl(member, path))).toEqual(await hashes(clip()));

  const sizeOf = (tree: string) =>
    readdirSync(join(folder, tree)).reduce((sum, name) => sum + statSync(join(folder, tree, name)).size, 0);
  const titles = Object.keys(TREES)
    .sort()
    .map((path) => ({ path, viewings: 1, sizeBytes: sizeOf(path.split("/")[0]), holders: ["m1", "m2", "m3"] }));
  await expect.poll(() => cluster.placement()).toMatchObject(titles);
  expect(await cluster.originSent()).toBe(sizeOf("hls") + sizeOf("dash"));

  const types = ["hls/v.m3u8", "hls/v0.ts", "dash/film.mpd"].map(
    async (path) => (await ask(mediaUrl(member, path), {}, "HEAD")).headers["content-type"],
  );
  expect(await Promise.all(types)).toEqual(["application/vnd.apple.mpegurl", "video/mp2t", "application/dash+xml"]);
});

test("a live playlist in a folder is served as it is now", async () => {
  const playlist = (segment: number) => Buffer.from(`#EXTM3U\n#EXT-X-TARGETDURATION:2\n#EXTINF:2,\n${segment}.ts\n`);
  const cluster = await startUp({ "live.m3u8": playlist(0) });
  for (let segment = 1; segment < 10; segment++) {
    cluster.put("live.m3u8", playlist(segment));
    expect(`${(await ask(mediaUrl(cluster.members[segment % 3], "live.m3u8"))).body}`).toBe(`${playlist(segment)}`);
  }
});

test("a long tree is one entry, follows changes to its segments, and plays from any member while the origin is down", async () => {
  const files = readyMadeTree("film", 40);
  const cluster = await startCluster(files, { members: 2, member: { redirect: "off" } });
  const read = (member: number, path: string) => watch(cluster.members[member], path).then(hash);
  const statusOf = async (path: string) => (await ask(mediaUrl(cluster.members[0], path), {}, "HEAD")).status;
  const expectAll = async (member: number, folder: string) => {
    for (const [path, bytes] of Object.entries(files))
      expect([path, await read(member, path.replace("film", folder))]).toEqual([path, hash(bytes)]);
  };
  await expect.poll(() => metric(cluster.origin, "covey_origin_titles")).toBe(2);
  await expect.poll(() => metric(cluster.head, "covey_members")).toBe(2);
  await expectAll(0, "film");

  files["film/v7.ts"] = noise(1000, "changed");
  cluster.put("film/v7.ts", files["film/v7.ts"]);
  await expect.poll(() => read(0, "film/v7.ts").catch(() => "")).toBe(hash(files["film/v7.ts"]));
  delete files["film/v8.ts"];
  rmSync(join(cluster.library, "film/v8.ts"));
  await expect.poll(() => statusOf("film/v8.ts")).toBe(404);

  const sent = await cluster.originSent();
  renameSync(join(cluster.library, "film"), join(cluster.library, "moved"));
  await expect.poll(() => statusOf("film/v0.ts")).toBe(404);
  await expect.poll(() => statusOf("moved/v39.ts")).toBe(200);
  await expectAll(0, "moved");
  expect(await cluster.originSent()).toBeLessThan(1.1 * sent);

  await cluster.originProcess.stop();
  await cluster.memberProcesses[0].stop();
  await cluster.memberProcesses[0].start();
  for (const member of [0, 1]) await expect.poll(() => expectAll(member, "moved")).toBeUndefined();
});
