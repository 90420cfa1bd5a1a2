import {
  closeSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Title } from "@covey/proto";
import { createLog } from "@covey/runtime";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { MemberMetrics } from "../system/metrics.ts";
import { Cache } from "./cache.ts";
import { CacheFolder } from "./cache-folder.ts";
import { StoreFaults } from "./faults.ts";
import { folderNameOf } from "./title-folder.ts";

const [BLOCK, BLOCKS] = [64, 20];
const TITLES = ["a", "b", "c"].map((path) => Title.create({ path, version: "1", sizeBytes: BLOCKS * BLOCK }));
const [a, b, c] = TITLES;
const { signal } = new AbortController();

/** A data folder that caches are started on, one after another, each as if the last had been killed. */
class Disk {
  readonly path = mkdtempSync(join(tmpdir(), "covey-"));
  #clock = 1_000_000;

  constructor() {
    onTestFinished(() => rmSync(this.path, { recursive: true }));
  }

  async start(capacityBlocks = 100, catalogue: Title[] = []) {
    const metrics = new MemberMetrics();
    const parts = { system: undefined, metrics, faults: new StoreFaults(metrics, createLog("silent")) };
    const folder = await CacheFolder.open(this.path, BLOCK, parts);
    onTestFinished(() => folder.close());
    const rules = { replacement: "lru" as const, claimOf: () => ({ plannedBytes: 0 }), isInUse: () => false };
    const cache = new Cache({ ...parts, ...rules, folder, capacityBytes: capacityBlocks * BLOCK });
    await cache.load(catalogue);
    return cache;
  }

  folderOf(title: Title) {
    return join(this.path, "titles", folderNameOf(title));
  }

  blocksOf(title: Title) {
    const files = existsSync(this.folderOf(title)) ? readdirSync(this.folderOf(title)) : [];
    return files
      .map(Number)
      .filter(Number.isInteger)
      .sort((x, y) => x - y);
  }

  /** Makes it long ago that the folders were changed. */
  age() {
    for (const folder of TITLES.map((title) => this.folderOf(title)).filter(existsSync))
      utimesSync(folder, ++this.#clock, this.#clock);
  }
}

const offer = (cache: Cache, title: Title, block: number) =>
  cache.offer(title, block, Buffer.alloc(BLOCK, block), true);

async function diskWith(...titles: Title[]) {
  const disk = new Disk();
  const cache = await disk.start();
  for (const title of titles) for (let block = 0; block < BLOCKS; block++) await offer(cache, title, block);
  disk.age();
  return disk;
}

test("after any changes, saves and kills, a start finds just the blocks that are on the disk", async () => {
  const action = fc.constantFrom("offer", "offer", "offer", "discard", "purge", "save", "kill");
  const step = fc.tuple(action, fc.constantFrom(...TITLES), fc.nat(4));
  await fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 40, size: "max" }), async (steps) => {
      const disk = new Disk();
      let cache = await disk.start(6);
      for (const [name, title, block] of [...steps, ["kill", a, 0] as const]) {
        if (name === "offer") await offer(cache, title, block);
        else if (name === "discard") await cache.discard(title, block);
        else if (name === "purge") await cache.purge(title);
        else if (name === "save") {
          disk.age();
          await cache.saveListings();
        } else cache = await disk.start(6);
        const onDisk = TITLES.map((each) => disk.blocksOf(each));
        expect(TITLES.map((each) => cache.blocksOf(each))).toEqual(onDisk);
        expect(cache.usedBytes).toBe(onDisk.flat().length * BLOCK);
      }
    }),
    { numRuns: 30 },
  );
});

test("a start lists only the folders that have changed, and one of those as soon as it is wanted", async () => {
  const disk = await diskWith(a, b, c);
  const first = await disk.start();
  expect([first.usedBytes, first.titles().length]).toEqual([0, 3]);
  await first.catchUp(signal);
  await first.close();

  for (const title of [b, c]) rmSync(join(disk.folderOf(title), "7"));
  const second = await disk.start();
  expect(TITLES.map((title) => second.isKnownToHold(title))).toEqual([true, false, false]);
  expect(second.rangesOf(b)).toEqual([0, 7 * BLOCK, 8 * BLOCK, BLOCKS * BLOCK]);
  expect([second.isKnownToHold(c), second.isListing]).toEqual([false, true]);
  await second.catchUp(signal);
  expect([second.usedBytes, second.isListing]).toEqual([(3 * BLOCKS - 2) * BLOCK, false]);
});

test("a damaged title file costs no block while the title is known, and its folder is the first to make room", async () => {
  const disk = await diskWith(a, b, c);
  const sound = readFileSync(join(disk.folderOf(a), "title"));
  for (const title of TITLES) writeFileSync(join(disk.folderOf(title), "title"), "damaged");

  const cache = await disk.start(3 * BLOCKS, [a]);
  await cache.catchUp(signal);
  expect([cache.titles(), cache.coverage(b), disk.blocksOf(c).length]).toEqual([[a], "all", BLOCKS]);
  expect(await offer(cache, { ...a, path: "new" }, 0)).toBe(true);
  await cache.close();
  expect(TITLES.map((title) => disk.blocksOf(title).length)).toEqual([BLOCKS, BLOCKS, 0]);
  expect(readFileSync(join(disk.folderOf(a), "title"))).toEqual(sound);
});

test("a reader keeps the right bytes of a block that is evicted, and stored anew, under it", async () => {
  const cache = await (await diskWith(a)).start();
  const file = (await cache.open(a, 3)) as number;
  await cache.purge(a);
  await cache.offer(a, 3, Buffer.alloc(BLOCK, 9), true);
  expect(readFileSync(file).subarray(0, BLOCK)).toEqual(Buffer.alloc(BLOCK, 3));
  closeSync(file);
});
