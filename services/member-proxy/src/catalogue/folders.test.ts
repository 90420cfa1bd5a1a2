import { Catalogue, Sidecars } from "@covey/library";
import { Title, TitleKind } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Folders } from "./folders.ts";

function library() {
  const catalogue = new Catalogue();
  const folders = new Folders(catalogue, new Sidecars(catalogue));
  const put = (path: string, more: Partial<Title> = {}) =>
    catalogue.set(Title.create({ path, kind: path.endsWith(".mp4") ? TitleKind.MP4 : TitleKind.FILE, ...more }));
  return { catalogue, folders, put };
}

test("a listing leaves out litter, sidecars, renditions, segments and titles with queries", async () => {
  const { catalogue, folders, put } = library();
  const litter = ["Thumbs.db", "b.mp4.part", "~$notes.docx", "@eaDir/a.mp4", "._a.mp4"];
  for (const path of ["a.mp4", "a.en.srt", "a.jpg", "notes.pdf", "c.mp4/./?id=1", "d.mp4/./v1?", ...litter]) put(path);
  put("a.mp4/360p", { madeFrom: "1" });
  for (const path of ["show/index.m3u8", "show/low/1.ts"]) put(path, { tree: "show/index.m3u8" });
  expect(await folders.list("")).toEqual({ folders: ["show"], films: ["a.mp4"], files: ["notes.pdf"] });
  expect(await folders.list("show")).toEqual({ folders: [], films: ["show/index.m3u8"], files: [] });
  catalogue.delete("a.mp4");
  expect((await folders.list("")).files).toEqual(["a.jpg", "a.en.srt", "notes.pdf"]);
});

test("after any changes, the folders hold exactly the catalogue's films", async () => {
  const path = fc.array(fc.constantFrom("a", "b"), { minLength: 1, maxLength: 3 }).map((all) => `${all.join("/")}.mp4`);
  await fc.assert(
    fc.asyncProperty(fc.array(fc.tuple(path, fc.nat(2)), { maxLength: 40 }), async (changes) => {
      const { catalogue, folders, put } = library();
      const walk = async (folder: string): Promise<string[]> => {
        const listing = await folders.list(folder);
        const films = [...listing.films, ...(await Promise.all(listing.folders.map(walk))).flat()];
        expect(folders.filmCount(folder)).toBe(films.length);
        if (folder) expect(films).not.toEqual([]);
        return films;
      };
      for (const [path, version] of changes) {
        if (version) put(path, { version: `${version}` });
        else catalogue.delete(path);
        expect((await walk("")).sort()).toEqual([...catalogue.values()].map((title) => title.path).sort());
      }
    }),
    { numRuns: 50 },
  );
});
