import { mkdirSync, readFileSync, renameSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import fc from "fast-check";
import { test } from "vitest";
import { startCluster, startUp } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp, render } from "./support/ffmpeg.ts";
import { ask, hash, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { expect, overlapTests } from "./support/running-test.ts";

overlapTests(2);

const MiB = 2 ** 20;
const served = (member, path) => watch(member, path).then(hash, () => "refused");

test.concurrent("through random edits, renames and restarts, every byte served is the file's", async () => {
  const files = new Map(["a", "b"].map((name) => [`${name}.bin`, noise(600_000, name)]));
  const cluster = await startUp(Object.fromEntries(files), {
    "block-size": "32KiB",
    rescan: "500ms",
    "shutdown-grace": "1ms",
  });
  const fileOf = (path) => join(cluster.library, path);
  const hashesOf = new Map([...files].map(([path, bytes]) => [path, new Set([hash(bytes)])]));
  let newBytes = 1_200_000;

  const changes = {
    splice(path, bytes, at, step) {
      const fresh = noise(at % 9000, `${step}`);
      newBytes += fresh.length;
      const result = Buffer.concat([bytes.subarray(0, at), fresh, bytes.subarray(at + (at % 30_000))]);
      cluster.put(path, result);
      return [path, result];
    },
    hide(path, bytes, at) {
      const { atime, mtime } = statSync(fileOf(path));
      const result = Buffer.from(bytes);
      result[at] ^= 1;
      writeFileSync(fileOf(path), result, { flag: "r+" });
      utimesSync(fileOf(path), atime, mtime);
      return [path, result];
    },
    restore(path, bytes) {
      rmSync(fileOf(path));
      cluster.put(path, bytes);
      return [path, bytes];
    },
    rename(path, bytes, _, step) {
      const next = `${step}/${step}.bin`;
      mkdirSync(dirname(fileOf(next)));
      renameSync(fileOf(path), fileOf(next));
      files.delete(path);
      return [next, bytes];
    },
  };
  const step = fc.record({
    kind: fc.constantFrom(...Object.keys(changes)),
    pick: fc.nat(),
    isWhileDown: fc.nat(3).map((n) => n === 0),
  });
  const steps = fc.sample(fc.noBias(step), 12);
  for (const [i, { kind, pick, isWhileDown }] of steps.entries()) {
    if (i === 0) for (const path of files.keys()) await watch(cluster.members[0], path);
    const [from, before] = [...files][pick % files.size];
    if (isWhileDown) await cluster.process.stop(pick % 2 ? "SIGKILL" : "SIGTERM");
    const [path, bytes] = changes[kind](from, before, pick % before.length, i);
    files.set(path, bytes);
    hashesOf.set(path, new Set([...(hashesOf.get(path) ?? []), hash(bytes), "refused"]));
    if (isWhileDown) await cluster.process.start();

    // Until the change is noticed, an earlier version may be served, but only whole.
    for (const member of cluster.members) {
      const seen = [];
      await expect.poll(async () => seen[seen.push(await served(member, path)) - 1]).toBe(hash(bytes));
      expect(
        seen.filter((each) => !hashesOf.get(path).has(each)),
        JSON.stringify(steps.slice(0, i + 1)),
      ).toEqual([]);
    }
  }
  expect(await cluster.originSent()).toBeLessThan(newBytes + 12 * 16_384);
});

test.concurrent("a renamed and a re-tagged film are ready before anyone asks, and so play with the origin down", async () => {
  const film = clip({ seconds: 6, size: "640x360", more: "-b:v 3M" });
  const tagged = render(["-i", film, ..."-c copy -metadata title=Glaciers -movflags +faststart".split(" ")]);
  const other = clip({ seconds: 3 });
  const cluster = await startCluster(
    { "a.mp4": film, "term/b.mp4": other },
    { members: 2, member: { "block-size": "64KiB" } },
  );
  for (const path of ["a.mp4", "term/b.mp4"]) await watch(cluster.members[0], path);
  const before = await cluster.originSent();

  cluster.put("a.mp4", tagged);
  renameSync(join(cluster.library, "term"), join(cluster.library, "autumn"));
  const state = async (path) => (await ask(`${mediaUrl(cluster.members[0], path)}?via=test`, {}, "HEAD")).headers;
  await expect
    .poll(() => state("a.mp4"))
    .toMatchObject({ "content-length": `${statSync(tagged).size}`, "cache-status": /hit/ });
  for (const path of ["a.mp4", "autumn/b.mp4"])
    await expect.poll(async () => (await state(path))["cache-status"]).toMatch(/hit/);
  expect((await cluster.originSent()) - before).toBeLessThan(0.04 * statSync(tagged).size);

  await cluster.originProcess.stop();
  expect(hash(await watch(cluster.members[1], "a.mp4"))).toBe(hash(readFileSync(tagged)));
  expectSameFilm(await playRtsp(rtspUrl(cluster.members[0], "autumn/b.mp4"), "tcp"), await play(other));
});

test.concurrent("a film that is remuxed, so that hardly a run of its bytes stays together, is found through its index", async () => {
  const film = clip({ seconds: 8, size: "640x360", more: "-b:v 1M" });
  const cluster = await startUp({ "a.mp4": film }, { "block-size": "128KiB" });
  await watch(cluster.members[0], "a.mp4");
  for (const [i, how] of ["-chunk_duration 700000", "-ss 2 -an"].entries()) {
    const remuxed = render(["-i", film, "-c", "copy", ...how.split(" ")]);
    const before = await cluster.originSent();
    cluster.put("a.mp4", remuxed);
    await expect.poll(() => served(cluster.members[1 + i], "a.mp4")).toBe(hash(readFileSync(remuxed)));
    expect((await cluster.originSent()) - before, how).toBeLessThan(0.05 * statSync(remuxed).size);
  }
});

test.concurrent("a cluster behind another's member confirms a copy and an edit through it", async () => {
  const film = noise(4 * MiB);
  const parent = await startUp({ "a.bin": film }, { members: 1 });
  const child = await startCluster({}, { members: 2, member: { origin: parent.members[0].grpc } });
  await watch(child.members[0], "a.bin");

  const trimmed = film.subarray(MiB + 7, 3 * MiB);
  parent.put("copy.bin", film);
  await expect.poll(() => served(child.members[1], "copy.bin")).toBe(hash(film));
  parent.put("a.bin", trimmed);
  await expect.poll(() => served(child.members[1], "a.bin")).toBe(hash(trimmed));
  expect(await parent.originSent()).toBe(film.length);
  expect(await child.total("covey_uplink_bytes_total")).toBe(film.length);
  expect(await child.total("covey_reused_bytes_total")).toBeGreaterThanOrEqual(film.length + trimmed.length);
});

test.concurrent("on a full disk, a renamed folder takes the place of its old self", async () => {
  const files = Object.fromEntries([0, 1, 2, 3].map((i) => [`term/${i}.bin`, noise(MiB, `${i}`)]));
  const cluster = await startUp(files, { members: 1, "block-size": "64KiB", "cache-size": "4200KiB" });
  const [member] = cluster.members;
  for (const path of Object.keys(files)) await watch(member, path);
  renameSync(join(cluster.library, "term"), join(cluster.library, "autumn"));
  await expect.poll(() => metric(member, "covey_reused_bytes_total")).toBe(4 * MiB);
  for (const [path, bytes] of Object.entries(files))
    expect(await served(member, path.replace("term", "autumn"))).toBe(hash(bytes));
  expect(await cluster.originSent()).toBe(4 * MiB);
});
