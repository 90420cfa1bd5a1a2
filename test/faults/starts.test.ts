import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, utimesSync, writeFileSync } from "node:fs";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { COVEY, metric } from "../support/covey.ts";
import { clip } from "../support/ffmpeg.ts";
import { ask, hash, hlsUrl, mediaUrl, noise, watch } from "../support/http.ts";
import { withoutKoffi } from "../support/without-koffi.ts";

const BLOCK = 1024;
/** Root could read a file whatever its mode. */
const HELD_TO_MODES = process.getuid?.() === 0 ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] : [];

/** A member that holds all of a library, and has been stopped. */
async function warmMember(files: Record<string, Buffer>, script = COVEY) {
  const cluster = await startCluster(files, { members: 0 });
  const member = await cluster.addMember(
    "m1",
    { "block-size": "1KiB", "shutdown-grace": "100ms" },
    HELD_TO_MODES,
    script,
  );
  const dataDir = cluster.dataDir("m1");
  const expectWhole = async () => {
    for (const [path, file] of Object.entries(files))
      expect(hash(await watch(member.addresses, path))).toBe(hash(file));
  };
  await expectWhole();
  for (const path of Object.keys(files))
    await expect.poll(async () => (await cluster.placed(path))?.cachedBy).toEqual(["m1"]);
  const folders = readdirSync(join(dataDir, "titles")).map((name) => join(dataDir, "titles", name));
  const folderOf = (path: string) => folders.find((each) => readFileSync(join(each, "title")).includes(path)) as string;
  if ("film.mp4" in files) await expect.poll(() => existsSync(join(folderOf("film.mp4"), "index"))).toBe(true);
  await member.stop();
  const bytes = Object.values(files).reduce((sum, file) => sum + file.length, 0);
  return { cluster, member, dataDir, folderOf, expectWhole, bytes };
}

test("files that cannot be read are reported and kept, and serve again once they can be", async () => {
  const files = { "film.mp4": readFileSync(clip({ seconds: 1 })), "a.bin": noise(20 * BLOCK), "b.bin": noise(19_000) };
  const { cluster, member, dataDir, folderOf, expectWhole, bytes } = await warmMember(files);
  const [film, a, b] = Object.keys(files).map(folderOf);
  const locked = [
    ...["index", "play-order", "3"].map((name) => join(film, name)),
    join(a, "title"),
    b,
    join(dataDir, "catalogue"),
  ];
  const inodes = locked.map((path) => statSync(path).ino);
  await cluster.originProcess.stop();
  for (const path of locked) chmodSync(path, 0);

  await member.start();
  expect((await ask(hlsUrl(member.addresses, "film.mp4"))).status).toBe(502);
  const block3 = ask(mediaUrl(member.addresses, "film.mp4"), { range: `bytes=${3 * BLOCK}-${4 * BLOCK - 1}` });
  void block3.catch(() => {});
  await expect.poll(() => member.log).toContain("cannot read block 3");
  for (const part of ["the index", "the play order", "block 3", "a folder's title file", "the saved catalogue"])
    expect(member.log).toMatch(new RegExp(`EACCES.*cannot read ${part}; it is kept`));
  expect(await metric(member.addresses, "covey_store_faults_total", { fault: "damaged" })).toBe(0);
  await member.stop();
  expect(locked.map((path) => statSync(path).ino)).toEqual(inodes);

  for (const path of locked) chmodSync(path, 0o700);
  await member.start();
  await expectWhole();
  expect(await metric(member.addresses, "covey_cache_bytes")).toBe(bytes);
  expect(await metric(member.addresses, "covey_store_faults_total")).toBe(0);
});

test("a title plays although its title file and a block cannot be read, and only that block is fetched", async () => {
  const { cluster, member, dataDir, folderOf, expectWhole, bytes } = await warmMember({ "a.bin": noise(20 * BLOCK) });
  const folder = folderOf("a.bin");
  for (const name of ["title", "5"]) chmodSync(join(folder, name), 0);
  await member.start();
  await expectWhole();
  expect(await cluster.originSent()).toBe(bytes + BLOCK);

  await member.stop();
  chmodSync(join(dataDir, "format.json"), 0);
  await expect(member.start()).rejects.toThrow(/cannot read format.json: EACCES/);
  chmodSync(join(dataDir, "format.json"), 0o600);
  await member.start();
  await expectWhole();
  expect(await cluster.originSent()).toBe(bytes + BLOCK);
});

test.each(["with", "without"])(
  "kill -9 during the start-up scan, or with outdated listings, loses nothing, %s koffi",
  async (koffi) => {
    const script = koffi === "with" ? COVEY : withoutKoffi();
    const files = Object.fromEntries(["a.bin", "b.bin", "c.bin"].map((path) => [path, noise(20 * BLOCK, path)]));
    const { cluster, member, dataDir, folderOf, expectWhole, bytes } = await warmMember(files, script);
    const folders = Object.keys(files).map(folderOf);
    const age = () => folders.forEach((folder, i) => void utimesSync(folder, 1000 + i, 1000 + i));
    const listings = join(dataDir, "listings");
    rmSync(listings, { force: true });

    // A pipe holds the member up at the second folder of the three.
    const pipe = join(folders[1], "play-order");
    execFileSync("mkfifo", [pipe]);
    age();
    const killed = expect(member.start()).rejects.toThrow("exited");
    const writer = await open(pipe, "w");
    await member.stop("SIGKILL");
    await Promise.all([killed, writer.close()]);
    rmSync(pipe);
    const halfSaved = `${listings}.${crypto.randomUUID()}.tmp`;
    writeFileSync(halfSaved, "half");
    rmSync(join(folders[2], "19"));
    age();

    await member.start();
    await expect.poll(() => existsSync(listings)).toBe(true);
    await expectWhole();
    await expect.poll(() => existsSync(join(folders[2], "19"))).toBe(true);
    await member.stop("SIGKILL");

    await cluster.originProcess.stop();
    await member.start();
    await expectWhole();
    expect([await metric(member.addresses, "covey_cache_bytes"), existsSync(halfSaved)]).toEqual([bytes, false]);
    expect(await metric(member.addresses, "covey_store_faults_total")).toBe(0);
  },
);
