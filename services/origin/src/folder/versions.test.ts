import { randomBytes } from "node:crypto";
import { closeSync, openSync, readFileSync, statSync, writeSync } from "node:fs";
import { Catalogue } from "@covey/library";
import { buildIndex } from "@covey/media";
import { loadKoffi } from "@covey/net";
import { ReadIndexRequest } from "@covey/proto";
import { expect, test, vi } from "vitest";
import { folderWith, outcome } from "../testing/folder-origin.ts";
import { plainVersionOf, stampOf } from "./stamps.ts";

vi.mock("@covey/media", async (original) => {
  const media = await original();
  return { ...media, buildIndex: vi.fn(media.buildIndex) };
});

const MiB = 2 ** 20;
const CLIP = readFileSync(new URL("../../../../samples/test-card.mp4", import.meta.url));
const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const plainVersion = (file) => plainVersionOf(stampOf(statSync(file, { bigint: true })));
const hiddenEdit = (file, offset) =>
  `touch -r ${file} when; printf edit | dd of=${file} bs=1 seek=${offset} conv=notrunc 2>&1; touch -r when ${file}`;

test("changes of metadata in mid-read keep the title, listed throughout, and the reader gets every byte", async () => {
  // More than every buffer on the way holds, so that the origin is still reading.
  const bytes = randomBytes(40 * MiB + 5);
  const { shell, start } = folderWith({ a: bytes });
  const origin = await start();
  const title = await origin.title("a");
  const changes = ["chmod -R u+r library", "ln library/a link", "touch library/a", "cp link new; mv new library/a"];
  let offset = 0;
  for await (const { data } of origin.stream(title)) {
    if (changes.length > 0 && offset >= (4 - changes.length) * 6 * MiB) shell(changes.shift());
    expect(data.equals(bytes.subarray(offset, offset + data.length))).toBe(true);
    expect(origin.paths()).toEqual(["a"]);
    offset += data.length;
  }
  expect(offset).toBe(bytes.length);
  expect(await origin.title("a")).toEqual(title);
  expect(origin.warnings).toEqual([]);
});

test("an edit that keeps size and date ends the version if its piece was read, even before a restart", async () => {
  const { at, shell, start } = folderWith({ read: randomBytes(MiB), unread: randomBytes(MiB), "a.mp4": CLIP });
  let origin = await start();
  const [film, read, unread] = await origin.listing();
  await origin.read(read, 500_000, 500_001);
  await origin.read(unread, 0, 10);
  await origin.stop();
  shell([hiddenEdit("library/read", 500_000), hiddenEdit("library/unread", 500_000)].join(";"));
  shell(hiddenEdit("library/a.mp4", CLIP.indexOf("mvhd") + 8));

  origin = await start();
  expect(await outcome(origin.client.readIndex(ReadIndexRequest.create(film)))).toBe("replaced");
  expect(await outcome(origin.read(read, 0, 10))).toBe("replaced");
  expect((await origin.read(unread)).equals(readFileSync(at("unread")))).toBe(true);
});

test("a restart reads no film and sends members nothing, and then finds what changed meanwhile", async () => {
  const { write, shell, start } = folderWith({
    "a.mp4": CLIP,
    "hls/0.ts": "segment",
    "hls/z.m3u8": "#EXTM3U\n0.ts\n#EXT-X-ENDLIST\n",
  });
  let origin = await start();
  await eventually(async () => (await origin.title("hls/0.ts")).tree).toBe("hls/z.m3u8");
  await eventually(async () => (await origin.listing())[1].tree).toBe("hls/z.m3u8");
  const copy = new Catalogue();
  for (const title of await origin.listing()) copy.set(title);
  const request = ReadIndexRequest.create(copy.get("a.mp4"));
  const index = await origin.client.readIndex(request);
  await origin.stop();

  vi.mocked(buildIndex).mockClear();
  shell("chmod -R u+r library");
  origin = await start();
  expect(await origin.listing(copy.digest)).toEqual([]);
  expect(await origin.client.readIndex(request)).toEqual(index);
  expect(buildIndex).not.toHaveBeenCalled();
  expect(origin.warnings).toEqual([]);
  await origin.stop();

  shell("rm -r library/hls");
  write(
    "a.xml",
    "<Mpeg7><CreationInformation><Creation><Title>Glaciers</Title></Creation></CreationInformation></Mpeg7>",
  );
  origin = await start();
  await eventually(origin.paths).toEqual(["a.mp4", "a.xml"]);
  await eventually(async () => (await origin.title("a.mp4")).description?.titles).toEqual(["Glaciers"]);
});

test.each(["watch", "read"])("after an upgrade, a member's %s finds the versions it has", async (first) => {
  const { at, shell, start } = folderWith({ part: randomBytes(MiB), whole: randomBytes(MiB) });
  const origin = await start();
  const held = { ...(await origin.title("part")), version: plainVersion(at("part")) };
  if (first === "read") expect(await origin.read(held, 0, 10)).toHaveLength(10);
  const [part, whole] = await origin.listing("5eed");
  expect([part.version, whole.version]).toEqual([held.version, plainVersion(at("whole"))]);

  // Sites may hold any byte of these, so a version is kept only once all of it has been hashed.
  await origin.read(part, 0, 10);
  await origin.read(whole);
  shell("chmod -R u+r library");
  expect(await outcome(origin.read(part, 0, 10))).toBe("replaced");
  expect(await outcome(origin.read(whole, 0, 10))).toBe("done");
});

test("a data folder that is in use, unwritable or another library's is reported and left alone", async () => {
  const [ours, other] = [folderWith({ a: "1" }), folderWith({ a: "2" })];
  const first = await ours.start();
  const title = await first.title("a");
  async function expectServesWithout(library, dataDir, cause) {
    const origin = await library.start(dataDir);
    expect(origin.warnings).toEqual([expect.stringMatching(cause)]);
    expect((await origin.title("a")).version).toBe(plainVersion(library.at("a")));
    expect(await origin.read(await origin.title("a"))).toEqual(readFileSync(library.at("a")));
  }
  if (loadKoffi()) await expectServesWithout(ours, undefined, /in use by another origin/);
  await first.stop();
  await expectServesWithout(other, ours.at("../data"), /belongs to the library/);
  await expectServesWithout(other, ours.at("a/data"), /cannot use the data folder.*ENOTDIR/);
  expect(await (await ours.start()).title("a")).toEqual(title);
});

test("a memory inside the library is no part of it", async () => {
  const { at, start } = folderWith({ a: "1" });
  const origin = await start(at("data"));
  expect(origin.paths()).toEqual(["a"]);
  expect(await outcome(origin.title("data/memory/journal"))).toBe("not-found");
});

test.runIf(loadKoffi())("a file is not published while it is open for writing, however still it is", async () => {
  const { at, start } = folderWith({ finished: "1" });
  const file = openSync(at("copy"), "w");
  writeSync(file, "first half, ");
  const origin = await start();
  expect(origin.paths()).toEqual(["finished"]);
  await expect(origin.title("copy")).rejects.toThrow("still being written");
  writeSync(file, "second half");
  closeSync(file);
  await eventually(origin.paths).toEqual(["copy", "finished"]);
  expect(`${await origin.read(await origin.title("copy"))}`).toBe("first half, second half");
});
