import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decodeIndex } from "@covey/media";
import { RememberedFile, Title } from "@covey/proto";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { scratchFolder } from "../../../../test/support/scratch.ts";
import { Coverage } from "./coverage.ts";
import { decodeJournal, encodeJournal, frame } from "./journal-format.ts";
import { openMemory } from "./open-memory.ts";
import { PieceHashes } from "./piece-hashes.ts";

const FIXTURE = join(import.meta.dirname, "../../../../test/fixtures/format-1");
const BYTES = randomBytes(300_000);
const KEY = Buffer.alloc(16, 1);

const fileAt = (path) => ({
  ...RememberedFile.create({ isCovered: true }),
  title: Title.create({ path, version: "v", sizeBytes: BYTES.length }),
});

async function open(dataDir) {
  const log = { info: vi.fn(), warn: vi.fn() };
  const memory = await openMemory(dataDir, { namedRoot: "/srv/videos", realRoot: "/srv/videos" }, log);
  const coverage = new Coverage(memory, log);
  return {
    memory,
    coverage,
    causes: () => log.warn.mock.calls.map(([{ cause }, message]) => cause ?? message),
    async send(path) {
      const file = fileAt(path);
      memory.list(file);
      coverage.add(file, await coverage.hashesOf(file), 0, BYTES.subarray(0, 65_536));
    },
    async covered() {
      for (const file of memory.files()) await coverage.hashesOf(file);
      return [...memory.files()].filter((file) => file.isCovered).map((file) => file.title.path);
    },
  };
}

test("after a kill, only a version whose hashes were not saved yet is no longer covered", async () => {
  const dataDir = scratchFolder();
  const { memory, coverage, send } = await open(dataDir);
  await send("saved");
  await coverage.flush();
  await send("unsaved");
  memory.folder.close();
  expect(await (await open(dataDir)).covered()).toEqual(["saved"]);
});

test("after a power cut no version is covered, and the next run does not forget that", async () => {
  const dataDir = scratchFolder();
  const { memory } = await open(dataDir);
  memory.list(fileAt("a"));
  memory.updateState({ boot: "an earlier boot" });
  memory.folder.close();
  for (const causes of [["the origin did not stop cleanly"], []]) {
    const next = await open(dataDir);
    expect([next.causes(), await next.covered()]).toEqual([causes, []]);
    next.memory.close();
  }
});

test.each([
  ["restored from a backup", "cp -a memory copy; rm -r memory; mv copy memory", /restored/],
  ["damaged at its end", "printf x >> memory/journal", /damaged/],
  ["without its hashes", "rm -r memory/hashes", /lost some/],
])("a memory that is %s says so, keeps its titles and covers none", async (_, command, cause) => {
  const dataDir = scratchFolder();
  const first = await open(dataDir);
  await first.send("a");
  await first.coverage.flush();
  first.memory.close();
  execFileSync("sh", ["-ec", command], { cwd: dataDir });
  const { memory, covered, causes } = await open(dataDir);
  expect([memory.fileAt("a")?.title.version, await covered()]).toEqual(["v", []]);
  expect(causes()).toEqual([expect.stringMatching(cause)]);
});

test("a journal that fails while serving leaves the next run in doubt", async () => {
  const dataDir = scratchFolder();
  const first = await open(dataDir);
  first.memory.list(fileAt("a"));
  first.memory.folder.attempt(() => writeFileSync(dataDir, ""));
  expect([first.memory.isDurable, first.causes()]).toEqual([false, [expect.stringContaining("EISDIR")]]);
  first.memory.close();
  expect(await (await open(dataDir)).covered()).toEqual([]);
});

test("a journal grows by each change, and is rewritten once most of it is out of date", async () => {
  const dataDir = scratchFolder();
  const { memory } = await open(dataDir);
  const records = () => decodeJournal(readFileSync(join(dataDir, "memory/journal"))).records.length;
  for (let i = 0; i < 2000; i++) memory.list(fileAt("a"));
  expect(records()).toBe(2001);
  await memory.tidy(new AbortController().signal);
  memory.list(fileAt("b"));
  expect(records()).toBe(3);
});

test("a later format is reported and left as it is", async () => {
  const dataDir = scratchFolder();
  (await open(dataDir)).memory.close();
  const later = frame(Buffer.from("CVYJ\x02"));
  writeFileSync(join(dataDir, "memory/journal"), later);
  const { memory, causes } = await open(dataDir);
  expect([memory.isDurable, causes()]).toEqual([false, ["it has format 2; this release reads format 1"]]);
  expect(readFileSync(join(dataDir, "memory/journal"))).toEqual(later);
});

test("format 1 is still read", async () => {
  const dataDir = scratchFolder();
  cpSync(join(FIXTURE, "origin"), dataDir, { recursive: true });
  const film = readFileSync(join(FIXTURE, "film.mp4"));
  const { memory, coverage } = await open(dataDir);
  const file = memory.fileAt("films/film.mp4");
  expect([...memory.files()]).toEqual([file]);
  expect(file.title).toMatchObject({ sizeBytes: film.length, contentType: "video/mp4" });
  expect(memory.identityOf("films")).toMatch(/^\d+ \d+$/);
  const index = await decodeIndex(await memory.folder.versions.readIndex(file.title));
  expect(file.description.durationSeconds).toBe(index.durationSeconds);
  const hashes = await coverage.hashesOf(file);
  expect([hashes.isWhole, hashes.matches(0, film)]).toEqual([true, true]);
});

test("a journal with any byte changed gives only records that were written, and says that it is damaged", () => {
  const journal = encodeJournal(["a", "b", "c"].map((path) => ({ file: fileAt(path) })));
  const { records } = decodeJournal(journal);
  fc.assert(
    fc.property(fc.nat(journal.length - 1), fc.integer({ min: 1, max: 255 }), (at, flip) => {
      const damaged = Buffer.from(journal);
      damaged[at] ^= flip;
      const read = decodeJournal(damaged);
      expect([read.isDamaged, read.records]).toEqual([true, records.slice(0, read.records.length)]);
    }),
  );
});

test("whatever ranges are read, their saved hashes notice a change to any byte in them", () => {
  const range = fc
    .tuple(fc.nat(BYTES.length - 1), fc.integer({ min: 1, max: 150_000 }))
    .map(([start, length]) => ({ start, end: Math.min(BYTES.length, start + length) }));
  fc.assert(
    fc.property(fc.array(range, { minLength: 1, maxLength: 4 }), fc.nat(), (ranges, pick) => {
      const taken = new PieceHashes(KEY, BYTES.length);
      for (const read of ranges) {
        const { start, end } = taken.widen(read);
        taken.add(start, BYTES.subarray(start, end));
      }
      const hashes = new PieceHashes(KEY, BYTES.length, taken.takeUnsaved());
      const holds = (bytes) =>
        hashes.runs(131_072).every(({ start, end }) => hashes.matches(start, bytes.subarray(start, end)));
      const { start, end } = ranges[pick % ranges.length];
      const edited = Buffer.from(BYTES);
      edited[start + (pick % (end - start))] ^= 1;
      expect([holds(BYTES), holds(edited)]).toEqual([true, false]);
    }),
  );
});
