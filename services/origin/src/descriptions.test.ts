import { Catalogue } from "@covey/library";
import { MemoryState, Title, TitleKind } from "@covey/proto";
import type { Log } from "@covey/runtime";
import { expect, test } from "vitest";
import { Descriptions } from "./descriptions.ts";
import type { Indexer } from "./indexer.ts";
import { Memory } from "./memory/memory.ts";
import type { Source } from "./source.ts";

test("a title is sent to members again only if describing it finds something", async () => {
  const catalogue = new Catalogue();
  const types = { "film.webm": "video/webm", "damaged.webm": "video/webm", "notes.bin": "application/octet-stream" };
  for (const [path, contentType] of Object.entries(types))
    catalogue.set(Title.create({ path, contentType, version: "1", kind: TitleKind.FILE }));
  const descriptions = new Descriptions(
    { catalogue } as Source,
    {} as Indexer,
    new Memory(MemoryState.create()),
    {} as Log,
    async ({ path }) => (path === "film.webm" ? { durationSeconds: 7, tags: {}, chapters: [] } : undefined),
  );
  const changed: string[] = [];
  descriptions.catalogue.onChange((path) => changed.push(path));

  await descriptions.catchUp(new AbortController().signal);
  expect(changed).toEqual(["film.webm"]);
  expect(descriptions.catalogue.get("film.webm")?.description?.durationSeconds).toBe(7);
});
