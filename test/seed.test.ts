import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { test } from "vitest";
import { certificate } from "./support/certificate.ts";
import { type Cluster, startCluster, startUp } from "./support/cluster.ts";
import { metric, runCovey } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { act, ask, hash, hlsUrl, noise, watch } from "./support/http.ts";
import { startNginx } from "./support/nginx.ts";
import { expect, onTestFinished, overlapTests } from "./support/running-test.ts";
import { scratchFolder } from "./support/scratch.ts";

overlapTests(2);

const [BLOCK, MiB] = [64 * 1024, 2 ** 20];
type Contents = Record<string, Buffer>;

function driveWith(files: Contents) {
  const folder = scratchFolder();
  for (const [path, bytes] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), bytes);
  }
  return folder;
}

const run = (cluster: Cluster, ...args: string[]) => runCovey(["seed", ...args, "--head", cluster.head.admin]);

async function seed(cluster: Cluster, ...args: string[]) {
  const { status, stdout, stderr } = await run(cluster, ...args, "--json");
  expect(status, stderr).toBe(0);
  const report = JSON.parse(stdout);
  return { ...report, of: Object.fromEntries(report.titles.map((title) => [title.path, title])) };
}

async function expectServed(cluster: Cluster, files: Contents) {
  for (const [path, bytes] of Object.entries(files))
    expect([path, hash(await watch(cluster.members[0], path))]).toEqual([path, hash(bytes)]);
}

const blocks = (name: string, count: number) => noise(count * BLOCK, name);
const hashed = (cluster: Cluster) => metric(cluster.origin, "covey_origin_hashed_bytes_total");

test.concurrent("an untidy drive gives every block that still matches, once, and nothing else is served", async () => {
  const library = {
    "term/film.mp4": readFileSync(clip({ seconds: 2 })),
    "term/damaged.bin": blocks("damaged", 20),
    "term/tagged.bin": Buffer.concat([blocks("tag", 1), blocks("tagged", 20)]),
    "term/cut.bin": blocks("cut", 20),
    "new-name.bin": blocks("renamed", 20),
    "remade.bin": blocks("remade", 200),
  };
  const cluster = await startUp(library, { "block-size": "64KiB" });
  const drive = driveWith({
    "backup/term/film.mp4": library["term/film.mp4"],
    "damaged.bin": Buffer.from(library["term/damaged.bin"]).fill(0, 5 * BLOCK + 30_000, 5 * BLOCK + 30_004),
    "TERM/tagged.bin": Buffer.concat([noise(1001), blocks("tagged", 20)]),
    "term/cut.bin": library["term/cut.bin"].subarray(0, 7.5 * BLOCK),
    "old-name.bin": library["new-name.bin"],
    "remade.bin": blocks("first cut", 200),
    "holiday.jpg": blocks("holiday", 20),
    empty: Buffer.alloc(0),
  });
  symlinkSync(drive, join(drive, "loop"));
  execFileSync("mkfifo", [join(drive, "pipe")]);

  const report = await seed(cluster, drive);
  const staleBytes = (1 + 1 + 13 + 200) * BLOCK;
  expect(report).toMatchObject({
    outOfDateBytes: staleBytes,
    notInLibrary: ["holiday.jpg"],
    skipped: [{ file: "empty" }, { file: "loop" }, { file: "pipe" }],
    of: {
      "term/damaged.bin": { storedBytes: 19 * BLOCK },
      "term/tagged.bin": { storedBytes: 20 * BLOCK },
      "term/cut.bin": { storedBytes: 7 * BLOCK },
      "new-name.bin": { file: "old-name.bin", storedBytes: 20 * BLOCK },
    },
  });
  expect(await cluster.total("covey_cache_bytes")).toBe(report.storedBytes);
  expect(await hashed(cluster)).toBeLessThan(library["remade.bin"].length);
  expect(await cluster.total("covey_uplink_bytes_total", { purpose: "index" })).toBeGreaterThan(0);
  expect((await run(cluster, drive)).stdout).toMatch(/Matched and stored +0 .*\nAlready at the site +5 /);

  await expectServed(cluster, library);
  expect((await ask(hlsUrl(cluster.members[0], "term/film.mp4"))).status).toBeLessThan(400);
  expect(await cluster.originSent()).toBe(staleBytes);

  const before = await hashed(cluster);
  await expect.poll(async () => (await seed(cluster, driveWith(library))).outOfDateBytes).toBe(0);
  expect(await hashed(cluster)).toBe(before);
});

test.concurrent("a namesake at the site does not hide the title that a file is a copy of", async () => {
  const library = { "one/a.bin": blocks("1", 4), "two/a.bin": blocks("2", 4) };
  const cluster = await startUp(library, { members: 1 });
  for (const [path, bytes] of Object.entries(library))
    expect((await seed(cluster, driveWith({ "a.bin": bytes }))).titles).toMatchObject([
      { path, storedBytes: bytes.length },
    ]);
});

test.concurrent("seeding spills to the next member and evicts nothing; with --pin it makes room and fetches only the rest", async () => {
  const watched = { "watched.bin": blocks("watched", 10) };
  const [big, kept] = [{ "big.bin": blocks("big", 70) }, { "a.bin": blocks("a", 30), "b.bin": blocks("b", 30) }];
  const flags = { members: 2, "block-size": "64KiB", "cache-size": "2MiB" };
  const cluster = await startUp({ ...watched, ...big, ...kept }, flags);
  await expectServed(cluster, watched);
  expect(await seed(cluster, driveWith(big))).toMatchObject({ storedBytes: 54 * BLOCK, noRoomBytes: 16 * BLOCK });
  await expectServed(cluster, watched);
  expect(await cluster.originSent()).toBe(10 * BLOCK);

  const drive = driveWith({ ...big, ...kept, "b.bin": Buffer.from(kept["b.bin"]).fill(0, 0, 10) });
  expect(await seed(cluster, drive, "--pin")).toMatchObject({
    notPinned: [{ path: "big.bin" }],
    of: { "a.bin": { pinned: true, storedBytes: 30 * BLOCK }, "b.bin": { pinned: true, storedBytes: 29 * BLOCK } },
  });
  for (const path of Object.keys(kept))
    await expect.poll(async () => (await cluster.placed(path))?.holders).toHaveLength(1);
  await expectServed(cluster, kept);
  expect(await cluster.originSent()).toBe(11 * BLOCK);
});

test.concurrent("a pin that awaits an interrupted seeding fetches nothing, through a restart, until it is pinned again", async () => {
  const cluster = await startUp({ "a.bin": blocks("a", 4), "b.bin": blocks("b", 1) }, { members: 1 });
  await act(cluster.head, "seed/pin", { titles: [{ path: "a.bin", sizeBytes: 4 * BLOCK }], awaited: true });
  await cluster.process.stop();
  await cluster.process.start();
  expect((await runCovey(["prefetch", "b.bin", "--head", cluster.head.admin])).status).toBe(0);
  expect(await cluster.originSent()).toBe(BLOCK);
  await act(cluster.head, "pin", { path: "a.bin" });
  await expect.poll(() => cluster.originSent()).toBe(5 * BLOCK);
});

test.concurrent("separate services take a drive through a standby head, with TLS, a token and unlike blocks", async () => {
  const { cert, key } = certificate();
  const mutual = { "grpc-cert": cert, "grpc-key": key, "grpc-ca": cert };
  const library = { "a.bin": noise(20 * MiB + 5) };
  const head = { ...mutual, "admin-token": "a-long-secret-token" };
  const cluster = await startCluster(library, { members: 0, origin: mutual, head });
  const [standby] = await Promise.all([
    cluster.addHead({ ...head, "tls-cert": cert, "tls-key": key }),
    cluster.addMember("m1", { ...mutual, "block-size": "16MiB", "cache-size": "17MiB" }),
    cluster.addMember("m2", { ...mutual, "block-size": "100kB", "cache-size": "17MiB" }),
  ]);
  const args = ["seed", driveWith(library), "--head", standby.addresses.admin, "--json"];
  const env = { NODE_EXTRA_CA_CERTS: cert, COVEY_ADMIN_TOKEN: head["admin-token"] };
  expect((await runCovey(args, { NODE_EXTRA_CA_CERTS: cert })).stderr).toMatch(/--admin-token/);
  const { stdout, stderr } = await runCovey(args, env);
  expect(stdout, stderr).toContain(`"storedBytes":${20 * MiB + 5},"heldBytes":0,"outOfDateBytes":0`);
  expect(await cluster.originSent()).toBe(0);

  const upload = (query: string, body: Buffer, authorization = `Bearer ${head["admin-token"]}`) =>
    fetch(`${cluster.head.admin}/api/seed/blocks?${query}`, {
      method: "POST",
      body,
      headers: { "content-type": "application/octet-stream", authorization },
    }).then(({ status }) => status);
  const query = "member=m1&path=a.bin&version=old&start=";
  expect(await upload(`${query}0`, noise(10), "")).toBe(401);
  expect(await upload(`${query}-1`, noise(10))).toBe(400);
  expect(await upload(`${query}0`, noise(0))).toBe(400);
  expect(await upload(`${query}0`, noise(10))).toBe(410);

  await cluster.originProcess.stop();
  expect(await runCovey(args, env)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/origin is unreachable/),
  });
});

test.concurrent("a missing folder, an absent head and a web library that cannot confirm are each named", async () => {
  const drive = driveWith({ "copy/a.bin": blocks("a", 2) });
  const nginx = await startNginx(`location / { root ${drive}/copy; }`);
  onTestFinished(nginx.stop);
  const cluster = await startUp({}, { members: 1 }, undefined, nginx.url);
  const failure = (status: number, words: RegExp) => ({ status, stderr: expect.stringMatching(words) });
  expect(await run(cluster, join(drive, "none"))).toMatchObject(failure(2, /none does not exist/));
  expect(await run(cluster, join(drive, "copy/a.bin"))).toMatchObject(failure(2, /is not a folder/));
  expect(await run(cluster, drive)).toMatchObject(failure(1, /only through an origin on its side of the link/));
  await cluster.process.stop();
  expect(await run(cluster, drive)).toMatchObject(failure(1, /cannot reach a head/));
});
