import { expect, test } from "vitest";
import { playlistOf, readyMadeTree } from "../../../../test/support/trees.ts";
import { folderWith, outcome } from "../testing/folder-origin.ts";

const SERIES = "film/v//.ts";

test("a series outlasts a restart, and a segment that changed meanwhile or in place has a new version", async () => {
  const files = readyMadeTree("film", 20);
  const folder = folderWith(files);
  const first = await folder.start();
  const listing = await first.listing();
  expect(listing.map(({ path, segmentCount }) => [path, segmentCount])).toContainEqual([SERIES, 20]);
  expect(listing).toHaveLength(2);
  const [kept, changed] = [await first.title("film/v3.ts"), await first.title("film/v4.ts")];
  expect(kept.tree).toBe("film/v.m3u8");
  await first.stop();

  folder.write("film/v4.ts", "other bytes");
  const origin = await folder.start();
  expect(await origin.read(kept)).toEqual(files["film/v3.ts"]);
  expect(await outcome(origin.read(changed))).toBe("replaced");
  await expect.poll(async () => `${await origin.read(await origin.title("film/v4.ts"))}`).toBe("other bytes");

  folder.shell(
    "touch -r library/film/v3.ts when; printf x | dd of=library/film/v3.ts conv=notrunc status=none; touch -r when library/film/v3.ts",
  );
  expect(await outcome(origin.read(kept))).toBe("replaced");
  expect(await outcome(origin.read(listing.find(({ path }) => path === SERIES) ?? kept))).toBe("not-found");
  expect(origin.warnings).toEqual([]);
});

test("files become a series when their playlist comes, and files again when it goes", async () => {
  const { "film/v.m3u8": playlist, ...segments } = readyMadeTree("film", 20);
  const folder = folderWith(segments);
  const origin = await folder.start();
  expect(origin.paths()).toHaveLength(20);
  folder.write("film/v.m3u8", playlist);
  await expect.poll(origin.paths).toEqual(["film/v.m3u8"]);
  folder.write("film/master.m3u8", "#EXTM3U\n#EXT-X-STREAM-INF:BANDWIDTH=1\nv.m3u8\n");
  await expect.poll(async () => (await origin.client.listSegments(SERIES)).entry.tree).toBe("film/master.m3u8");
  folder.shell("rm library/film/*.m3u8");
  await expect
    .poll(async () => (await origin.listing()).map(({ path }) => path).sort())
    .toEqual(Object.keys(segments).sort());
});

test("trees whose names are of one series keep their own segments, and a live playlist's are listed singly", async () => {
  const names = Array.from({ length: 20 }, (_, number) => `${number}.ts`);
  const live = Object.fromEntries(names.map((name) => [`live/${name}`, name]));
  const origin = await folderWith({
    ...readyMadeTree("show", 30, "ep1"),
    ...readyMadeTree("show", 20, "ep2"),
    ...live,
    "live/now.m3u8": playlistOf(names).replace("#EXT-X-ENDLIST\n", ""),
  }).start();
  expect((await origin.title("show/ep115.ts")).tree).toBe("show/ep1.m3u8");
  expect((await origin.title("show/ep215.ts")).tree).toBe("show/ep2.m3u8");
  expect(origin.paths()).toEqual(expect.arrayContaining(Object.keys(live)));
});

test("a series stays listed while its folder is away", async () => {
  const files = readyMadeTree("film", 20);
  const folder = folderWith(files);
  const origin = await folder.start();
  const [listing, title] = [await origin.listing(), await origin.title("film/v3.ts")];
  folder.shell("mkdir empty; mv library/film away; mv empty library/film");
  expect(await outcome(origin.read(title))).toBe("unavailable");
  await origin.stop();
  const again = await folder.start();
  expect(await again.listing()).toEqual(listing);
  expect(await again.client.listSegments(SERIES)).toHaveLength(20);
  folder.shell("mv -T away library/film");
  expect(await again.read(title)).toEqual(files["film/v3.ts"]);
});
