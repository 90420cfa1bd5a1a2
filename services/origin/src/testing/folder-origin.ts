import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { failureOf, LibraryClient } from "@covey/library";
import { ReadRangeRequest, type Title, type WatchCatalogueResponse } from "@covey/proto";
import type { Log } from "@covey/runtime";
import { resolveSettings } from "@covey/settings";
import { onTestFinished } from "vitest";
import { scratchFolder } from "../../../../test/support/scratch.ts";
import { startOrigin } from "../index.ts";

/** A library, with a data folder beside it, on which origins can be started. */
export function folderWith(files: Record<string, string | Buffer>) {
  const root = join(scratchFolder(), "library");
  const at = (path: string) => join(root, path);
  const write = (path: string, contents: string | Buffer) => {
    mkdirSync(dirname(at(path)), { recursive: true });
    writeFileSync(at(path), contents);
  };
  mkdirSync(root);
  for (const [path, contents] of Object.entries(files)) write(path, contents);
  const shell = (command: string) => execFileSync("sh", ["-ec", command], { cwd: dirname(root) });
  return { at, write, shell, start: (dataDir = at("../data")) => start(root, dataDir) };
}

async function start(root: string, dataDir: string) {
  const warnings: string[] = [];
  const warn = ({ cause }: { cause?: string }, message: string) => warnings.push(`${message}: ${cause}`);
  const log = { info() {}, warn, error: warn } as unknown as Log;
  const origin = await startOrigin(root, resolveSettings("origin", { anyPort: true, rescan: "1s", dataDir }), { log });
  const client = new LibraryClient(origin.addresses.grpc, 20_000);
  const { signal } = new AbortController();
  const stop = () => origin.close().then(() => client.close());
  onTestFinished(stop);

  const stream = (title: Title, start = 0, end = title.sizeBytes) =>
    client.readRange(ReadRangeRequest.create({ ...title, start, end }), signal);
  return {
    client,
    warnings,
    stop,
    stream,
    paths: () => origin.paths().sort(),
    title: async (path: string) => (await client.getTitle(path)).title,
    metrics: async () => (await fetch(`${origin.addresses.admin}/metrics`)).text(),
    async read(title: Title, start?: number, end?: number) {
      const chunks = [];
      for await (const { data } of stream(title, start, end)) chunks.push(data);
      return Buffer.concat(chunks);
    },
    /** The titles that a member with this digest is sent. Its watch goes on. */
    async listing(digest = "0") {
      const titles: Title[] = [];
      const feed: AsyncIterator<WatchCatalogueResponse> = client.watchCatalogue(digest, signal)[Symbol.asyncIterator]();
      for (let next = await feed.next(); !next.value.current; next = await feed.next())
        titles.push(...next.value.titles);
      return titles.sort((a, b) => a.path.localeCompare(b.path));
    },
  };
}

export const outcome = (promise: Promise<unknown>) => promise.then(() => "done", failureOf);
