import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, linkSync, mkdirSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import type { Title } from "@covey/proto";
import { expect, test } from "vitest";
import { TitleFolder } from "../../services/member-proxy/src/store/title-folder.ts";
import { titleFolder } from "../support/cache-folder.ts";
import { type Cluster, type MemberAddresses, startCluster } from "../support/cluster.ts";
import { metric, runProgram } from "../support/covey.ts";
import { ask, mediaUrl, noise, watch } from "../support/http.ts";
import { dimension, MIB, peakResidentBytes, report } from "./harness.ts";

const BLOCK = 1024;
const BLOCKS_A_TITLE = 2000;
const FILM = noise(BLOCKS_A_TITLE * BLOCK);
/** Of each title, half at each end. */
const BLOCKS_READ = Math.min(BLOCKS_A_TITLE, dimension("BLOCKS_READ", 20));
const NEW_TITLES = 2;

test.each([500, 5000])("a member with %i titles of 2,000 blocks", async (count) => {
  const paths = Array.from({ length: count }, (_, i) => pathOf(i));
  const news = Array.from(
    { length: NEW_TITLES },
    (_, i) => [`new-${i}.dat`, noise((999 + i) * BLOCK, `${i}`)] as const,
  );
  const cluster = await startCluster(Object.fromEntries(news), { members: 0 });
  await cluster.originProcess.stop();
  cluster.put(paths[0], FILM);
  for (const path of paths.slice(1)) linkSync(join(cluster.library, paths[0]), join(cluster.library, path));
  // With no data folder to use, an origin gives all links to one file the same version.
  await cluster.originProcess.start({ "data-dir": "/dev/null" });
  const dataDir = await memoryDisk(cluster);
  await fill(dataDir, await describe(cluster, paths[0]), paths);

  const bytes = count * FILM.length;
  const flags = { "data-dir": dataDir, "block-size": "1KiB", "cache-size": `${bytes / 1024}KiB` };
  let startMs = performance.now();
  const seconds = () => (performance.now() - startMs) / 1000;
  const member = await cluster.addMember("m1", flags);
  const read = (name: string) => metric(member.addresses, name);
  const firstReady = seconds();
  await readEnds(member.addresses, paths.slice(-1));
  await expect.poll(() => read("covey_cache_bytes")).toBe(bytes);
  const listed = seconds();
  const firstPeak = peakResidentBytes(member.child.pid);
  await member.stop();
  expect(existsSync(join(dataDir, "listings"))).toBe(true);

  startMs = performance.now();
  await member.start();
  const ready = seconds();
  await expect.poll(() => read("covey_cache_bytes")).toBe(bytes);
  const sent = await cluster.originSent();
  await readEnds(member.addresses, paths);
  expect(await cluster.originSent()).toBe(sent);
  for (const [path, file] of news) expect((await watch(member.addresses, path)).equals(file)).toBe(true);
  expect(await read("covey_evicted_bytes_total")).toBeGreaterThan(0);
  const readPeak = peakResidentBytes(member.child.pid);
  await member.stop("SIGKILL");

  startMs = performance.now();
  const smaller = bytes - bytes / 20;
  await member.start({ "cache-size": `${smaller / 1024}KiB` });
  const smallerReady = seconds();
  await readEnds(member.addresses, paths);
  await expect.poll(() => read("covey_evicted_bytes_total")).toBeGreaterThanOrEqual(bytes - smaller - FILM.length);
  await expect.poll(() => read("covey_cache_bytes")).toBeLessThanOrEqual(smaller);
  expect(await read("covey_store_faults_total")).toBe(0);
  const evictionPeak = peakResidentBytes(member.child.pid);

  report(`large-cache: ${count * BLOCKS_A_TITLE} blocks in ${count} titles, ${BLOCKS_READ} of each title read`, [
    { name: "no saved listings: ready", value: firstReady, unit: "s", under: 5 },
    { name: "no saved listings: all counted", value: listed, unit: "s" },
    { name: "no saved listings: peak memory", value: firstPeak / MIB, unit: "MiB", under: 400 },
    { name: "restart: ready", value: ready, unit: "s", under: 5 },
    { name: "restart, reads and new titles: peak memory", value: readPeak / MIB, unit: "MiB", under: 400 },
    { name: "kill -9, 5% less room: ready", value: smallerReady, unit: "s", under: 5 },
    { name: "kill -9, 5% less room, reads: peak memory", value: evictionPeak / MIB, unit: "MiB", under: 400 },
  ]);
});

/**
 * A block's checksum is seeded with its title's CRC-32. These paths all have the same one, because each ends in the
 * CRC-32 of what comes before. So one sound file can stand for block N of every title.
 */
function pathOf(number: number): string {
  for (let salt = 100_000; ; salt++) {
    const stem = `${100_000 + number}-${salt}-`;
    const checksum = Buffer.alloc(4);
    checksum.writeUInt32LE(crc32(stem));
    if (/^[\da-z]{4}$/i.test(checksum.toString("latin1"))) return `${stem}${checksum}.bin`;
  }
}

/** A folder on a tmpfs with no limit on names. It lasts as long as the process that holds its namespace. */
async function memoryDisk(cluster: Cluster): Promise<string> {
  const path = join(cluster.folder, "disk");
  mkdirSync(path);
  const script = 'mount -t tmpfs -o nr_inodes=0 disk "$0" && echo && exec cat';
  const holder = spawn("unshare", ["--map-root-user", "--mount", "sh", "-c", script, path]);
  const closed = once(holder, "close");
  cluster.defer(() => {
    holder.stdin.end();
    return closed;
  });
  await Promise.race([once(holder.stdout, "data"), closed]);
  if (holder.exitCode !== null) throw new Error("large-cache needs unshare and the right to mount a tmpfs");
  return `/proc/${holder.pid}/root${path}`;
}

/** A title as a member stores it. */
async function describe(cluster: Awaited<ReturnType<typeof startCluster>>, path: string): Promise<Title> {
  const scout = await cluster.addMember("scout", { "block-size": "1KiB" });
  await expect.poll(async () => (await ask(mediaUrl(scout.addresses, path), { range: "bytes=0-0" })).status).toBe(206);
  await expect.poll(() => metric(scout.addresses, "covey_cache_bytes")).toBeGreaterThan(0);
  await scout.stop();
  const titles = join(cluster.dataDir("scout"), "titles");
  return TitleFolder.read(titles, readdirSync(titles)[0], BLOCK).title;
}

/** Gives each path a whole folder, whose blocks are hard links. It plays like an MP4 with its header at the end. */
async function fill(dataDir: string, title: Title, paths: readonly string[]): Promise<void> {
  const blocks = Array.from({ length: BLOCKS_A_TITLE }, (_, block) => block);
  const order = { blocks: [0, BLOCKS_A_TITLE - 1, ...blocks.slice(1, -1)], opening: 2 };
  const [first, ...others] = paths.map((path) => {
    const folder = titleFolder(dataDir, { ...title, path }, BLOCK);
    folder.writeOrder(order);
    return folder;
  });
  for (const block of blocks) first.writeBlock(block, FILM.subarray(block * BLOCK, (block + 1) * BLOCK));
  const link = async () => {
    for (let folder = others.pop(); folder; folder = others.pop()) {
      const { status, stderr } = await runProgram("ln", ["-t", folder.path, ...blocks.map(String)], {
        cwd: first.path,
      });
      expect(status, stderr).toBe(0);
    }
  };
  await Promise.all([link(), link()]);
}

async function readEnds(member: MemberAddresses, paths: readonly string[]): Promise<void> {
  const length = (BLOCKS_READ * BLOCK) / 2;
  const left = [...paths];
  const view = async () => {
    for (let path = left.pop(); path; path = left.pop()) {
      for (const start of [0, FILM.length - length]) {
        const { status, body } = await ask(mediaUrl(member, path), { range: `bytes=${start}-${start + length - 1}` });
        expect([status, body.equals(FILM.subarray(start, start + length))]).toEqual([206, true]);
      }
    }
  };
  await Promise.all(Array.from({ length: 8 }, view));
}
