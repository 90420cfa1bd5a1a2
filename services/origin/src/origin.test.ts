import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import {
  chmodSync,
  mkdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { Catalogue, LibraryClient } from "@covey/library";
import { decodeIndex } from "@covey/media";
import { ReadIndexRequest, ReadRangeRequest, TitleKind } from "@covey/proto";
import { resolveSettings } from "@covey/settings";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../../../test/support/scratch.ts";
import { startOrigin } from "./index.ts";

// Root may read any file, so for root the check is made as it is for everyone else.
vi.mock("node:fs/promises", async (original) => {
  const fs = await original();
  if (process.getuid?.() !== 0) return fs;
  async function access(path) {
    if (((await fs.stat(path)).mode & 0o444) === 0) throw new Error("EACCES: permission denied");
  }
  return { ...fs, access };
});

const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const CLIP = readFileSync(new URL("../../../samples/test-card.mp4", import.meta.url));

/** An origin on a new folder, and a member's view of it. No scan repeats, so each change must be announced. */
async function serve(files = {}) {
  const root = join(scratchFolder(), "library");
  const at = (path) => join(root, path);
  const write = (path, contents) => {
    mkdirSync(dirname(at(path)), { recursive: true });
    writeFileSync(at(path), contents);
  };
  mkdirSync(root);
  for (const [path, contents] of Object.entries(files)) write(path, contents);

  const log = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  const settings = resolveSettings("origin", { anyPort: true, rescan: "1d", dataDir: at("../data") });
  const origin = await startOrigin(root, settings, { log });
  const client = new LibraryClient(origin.addresses.grpc, 20_000);
  const { signal } = new AbortController();
  const catalogue = new Catalogue();
  const following = catalogue.follow(client.watchCatalogue("", signal), () => {}).catch(() => {});
  onTestFinished(async () => {
    await origin.close();
    await following;
    client.close();
  });

  const stream = (title, start = 0, end = title.sizeBytes) =>
    client.readRange(ReadRangeRequest.create({ ...title, start, end }), signal);
  async function read(title, start?, end?) {
    const chunks = [];
    for await (const { data } of stream(title, start, end)) chunks.push(data);
    return Buffer.concat(chunks);
  }
  const lists = (...paths) => eventually(() => [...catalogue.values()].map(({ path }) => path).sort()).toEqual(paths);
  const warnings = () => log.warn.mock.calls.map(([{ path, cause }]) => `${path}: ${cause}`);
  await lists(...Object.keys(files).sort());
  return { at, write, origin, client, catalogue, stream, read, lists, warnings };
}

const failure = (promise) => promise.then(() => "none").catch((error) => error.failure);

test("a file is served byte for byte, with its index, and the bytes are counted", async () => {
  const { origin, client, catalogue, read } = await serve({ "été/a b.MP4": CLIP, empty: "" });
  const title = catalogue.get("été/a b.MP4");
  expect(title).toMatchObject({ sizeBytes: CLIP.length, kind: TitleKind.MP4, contentType: "video/mp4" });
  expect(CLIP.equals(await read(title))).toBe(true);
  expect(await read(title, 100, 110)).toEqual(CLIP.subarray(100, 110));
  expect(await read(catalogue.get("empty"))).toHaveLength(0);
  expect(await failure(read(title, 0, CLIP.length + 1))).toBe("bad-request");
  expect(await failure(read(title, 2, 1))).toBe("bad-request");
  expect((await decodeIndex(await client.readIndex(ReadIndexRequest.create(title)))).tracks).not.toHaveLength(0);
  const metrics = await (await fetch(`${origin.addresses.admin}/metrics`)).text();
  expect(metrics).toContain(`\ncovey_origin_sent_bytes_total ${CLIP.length + 10}\n`);
});

test("a damaged video is reported unasked and has no index, but its bytes are served", async () => {
  const { client, catalogue, read, warnings } = await serve({ "cut.mp4": CLIP.subarray(0, 100), "notes.txt": "hi" });
  await eventually(warnings).toEqual([expect.stringMatching(/^cut.mp4: /)]);
  for (const title of catalogue.values()) {
    expect(await failure(client.readIndex(ReadIndexRequest.create(title)))).toBe("unplayable");
    expect(await read(title)).toHaveLength(title.sizeBytes);
  }
});

test("files and folders are followed as they are added, moved and removed", async () => {
  const { at, write, lists } = await serve();
  write("a", "1");
  write("new/deep/b", "2");
  await lists("a", "new/deep/b");
  renameSync(at("new"), at("moved"));
  await lists("a", "moved/deep/b");
  write("moved/deep/c", "3");
  rmSync(at("a"));
  write("a/now-a-folder", "4");
  await lists("a/now-a-folder", "moved/deep/b", "moved/deep/c");
  rmSync(at("moved"), { recursive: true });
  await lists("a/now-a-folder");
});

test("a replacement of the same size and date is a new version, and the old one is refused", async () => {
  const { at, write, client, catalogue, read } = await serve({ a: "old" });
  const old = catalogue.get("a");
  write(".incoming", "new");
  execFileSync("touch", ["-r", at("a"), at(".incoming")]);
  renameSync(at(".incoming"), at("a"));
  expect(await failure(read(old))).toBe("replaced");
  const { title: current } = await client.getTitle("a");
  expect(`${await read(current)}`).toBe("new");
  await eventually(() => catalogue.get("a")?.version).toEqual(current.version);
  rmSync(at("a"));
  expect(await failure(read(current))).toBe("not-found");
});

test.each([
  ["overwritten", (file, size) => writeFileSync(file, Buffer.alloc(size), { flag: "r+" })],
  ["cut short", (file) => truncateSync(file, 10)],
])("a file that is %s in mid-read fails the read, and no new byte leaves", async (_, change) => {
  // More than every buffer on the way holds, so that the origin is still reading.
  const bytes = randomBytes(32 * 2 ** 20);
  const { at, catalogue, stream } = await serve({ a: bytes });
  let offset = 0;
  async function watch() {
    for await (const { data } of stream(catalogue.get("a"))) {
      if (offset === 0) change(at("a"), bytes.length);
      expect(data.equals(bytes.subarray(offset, offset + data.length))).toBe(true);
      offset += data.length;
    }
  }
  expect(await failure(watch())).toBe("replaced");
});

test("links are followed inside the library, but not out of it or round in a circle", async () => {
  const { at, write, client, lists, warnings } = await serve({ "sub/a": "1" });
  write("../library-private/secret", "2");
  symlinkSync("../library-private/secret", at("file-out"));
  symlinkSync("../library-private", at("folder-out"));
  symlinkSync("..", at("sub/up"));
  symlinkSync("nowhere", at("broken"));
  symlinkSync("sub/a", at("file-in"));
  symlinkSync("sub", at("folder-in"));
  for (const path of ["file-out", "folder-out/secret", "sub/up/sub/a", "broken"]) {
    expect(await failure(client.getTitle(path)), path).toBe("not-found");
  }
  expect(await failure(client.getTitle("../library-private/secret"))).toBe("bad-request");
  await lists("file-in", "folder-in/a", "sub/a");
  expect(warnings()).toContain("file-out: it is a link that leads out of the library");
});

test("hidden files and pipes are no titles", async () => {
  const { at, write, client, lists } = await serve();
  execFileSync("mkfifo", [at("pipe")]);
  for (const path of [".hidden", ".git/config", "seen"]) write(path, "1");
  await lists("seen");
  for (const path of ["pipe", ".hidden", ".git/config"]) expect(await failure(client.getTitle(path))).toBe("not-found");
});

test("an unreadable file is left out with one warning, until it is readable", async () => {
  const { at, client, lists, warnings } = await serve({ a: "1", b: "2" });
  chmodSync(at("a"), 0);
  await eventually(warnings).toHaveLength(1);
  expect(await failure(client.getTitle("a"))).toBe("not-found");
  await lists("b");
  expect(warnings()).toEqual([expect.stringMatching(/^a: EACCES/)]);
  chmodSync(at("a"), 0o644);
  await lists("a", "b");
});

// Other systems refuse to make such a name.
test.runIf(process.platform === "linux")("a name that is not UTF-8 is reported", async () => {
  const { at, warnings } = await serve();
  writeFileSync(Buffer.concat([Buffer.from(at("caf")), Buffer.of(0xe9)]), "1");
  await eventually(warnings).toEqual(["caf\ufffd: its name is not UTF-8; rename it"]);
});

test("a library that is not a folder is a mistake that says so", async () => {
  const settings = resolveSettings("origin", { anyPort: true, dataDir: scratchFolder() });
  const start = (path) => startOrigin(path, settings, { log: {} });
  await expect(start(join(scratchFolder(), "typo"))).rejects.toThrow("there is no such folder");
  await expect(start(import.meta.filename)).rejects.toThrow("it is not a folder");
});
