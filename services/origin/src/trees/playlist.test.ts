import fc from "fast-check";
import { expect, test } from "vitest";
import { readPlaylist } from "./playlist.ts";
import { Trees } from "./trees.ts";

function treesOf(playlists: Record<string, string>) {
  const trees = new Trees(() => true);
  for (const [path, text] of Object.entries(playlists)) trees.learn(path, readPlaylist(path, text));
  return trees;
}

test("two HLS trees in one folder stay apart, and each file belongs to its top playlist", () => {
  const trees = treesOf({
    "x/a/v.m3u8": '#EXT-X-MAP:URI="init.mp4"\r\n#EXTINF:1,\r\n../one%201.m4s?token=1\r\nhttp://elsewhere/2.ts',
    "x/a.m3u8": "#EXT-X-STREAM-INF:BANDWIDTH=1\na/v.m3u8",
    "x/b.m3u8": "#EXTINF:1,\nb0.ts",
  });
  const paths = ["x/a/init.mp4", "x/one 1.m4s", "x/a/v.m3u8", "x/b0.ts", "x/b.m3u8", "x/film.mp4"];
  expect(paths.map((path) => trees.treeOf(path))).toEqual([
    "x/a.m3u8",
    "x/a.m3u8",
    "x/a.m3u8",
    "x/b.m3u8",
    "x/b.m3u8",
    "",
  ]);
});

test("DASH templates claim the files that they spell", () => {
  const trees = treesOf({
    "f.mpd": '<SegmentTemplate media="c-$RepresentationID$-$Number%05d$.m4s" initialization="i.mp4"/>',
  });
  expect(["c-0-00001.m4s", "v/i.mp4", "hi.mp4", "abc-0-1.m4s"].map((path) => trees.treeOf(path))).toEqual([
    "f.mpd",
    "f.mpd",
    "",
    "",
  ]);
});

test("any text can be read, and playlists that name one another do not loop", () => {
  const text = fc
    .array(fc.oneof(fc.string(), fc.constantFrom("\na.m3u8\n", "\nb.m3u8\n", ' media="$', "%")))
    .map((parts) => parts.join(""));
  fc.assert(
    fc.property(text, text, text, (a, b, c) => {
      expect(treesOf({ "a.m3u8": a, "b.m3u8": b, "c.mpd": c }).treeOf("a.m3u8")).toMatch(/^[ab]\.m3u8$/);
    }),
  );
});
