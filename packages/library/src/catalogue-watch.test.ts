import { createHash } from "node:crypto";
import { serveGrpc } from "@covey/net";
import { Comparison, Title, WatchCatalogueResponse } from "@covey/proto";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { Catalogue } from "./catalogue.ts";
import { CatalogueWatch } from "./catalogue-watch.ts";
import { LibraryClient } from "./client.ts";
import { LibraryError } from "./errors.ts";
import { addLibraryService } from "./server.ts";

const SOON = { interval: 1, timeout: 5000 };
const hex = (seed) => createHash("md5").update(`${seed}`).digest("hex");
const bare = (i, version = 0) => Title.create({ path: `course-${i % 50}/${i}.mp4`, version: hex([i, version]) });
const described = (i) => Title.create({ ...bare(i), description: { titles: [`Lecture ${i}`, hex(i)] } });

function catalogueOf(count, titleOf = bare) {
  const catalogue = new Catalogue();
  for (let i = 0; i < count; i++) catalogue.set(titleOf(i));
  return catalogue;
}

const upstreamOf = (source) => ({ watchCatalogue: (...request) => source.feed(...request) });

/** Starts a watch, and resolves when the copy is current. */
function start(watch) {
  const abort = new AbortController();
  return new Promise((resolve, reject) => {
    const stop = () => {
      abort.abort();
      return running;
    };
    const running = watch.run(abort.signal, () => resolve(stop)).catch(reject);
  });
}

/** Over real gRPC. The function that it returns gives the bytes that have crossed, both ways together. */
async function connect(copy, source) {
  const binding = { host: "127.0.0.1", port: 0, flag: "--grpc-port" };
  const server = await serveGrpc(binding, (grpc) => addLibraryService(grpc, upstreamOf(source)));
  const sockets = [];
  const client = new LibraryClient(`127.0.0.1:${server.port}`, 20_000, (socket) => sockets.push(socket));
  const stop = await start(new CatalogueWatch(copy, client));
  onTestFinished(async () => {
    await stop();
    client.close();
    server.close();
  });
  return () => sockets.reduce((sum, socket) => sum + socket.bytesRead + socket.bytesWritten, 0);
}

test("a copy converges whatever it began with, while both ends change between any two messages", async () => {
  const edit = fc.record({ i: fc.nat(400), version: fc.nat(3), isDescribed: fc.boolean() });
  const edits = fc.array(edit, { maxLength: 40, size: "max" });
  const apply = (catalogue, { i, version, isDescribed }) =>
    version === 3
      ? catalogue.delete(bare(i).path)
      : catalogue.set({ ...bare(i, version), description: isDescribed ? described(i).description : undefined });
  const versions = (catalogue) => new Map([...catalogue.values()].map(({ path, version }) => [path, version]));
  const sizes = fc.constantFrom(0, 10, 70, 400);
  const property = fc.asyncProperty(
    sizes,
    sizes,
    edits,
    edits,
    fc.boolean(),
    async (ours, theirs, old, news, isDescribing) => {
      const [copy, source] = [catalogueOf(ours), catalogueOf(theirs)];
      for (const change of old) apply(copy, change);
      source.setDescribing(isDescribing);
      const due = [...news];
      async function* watchCatalogue(...request) {
        for await (const message of source.feed(...request)) {
          for (const change of due.splice(0, 3)) apply(source, change);
          yield message;
        }
      }
      const stop = await start(new CatalogueWatch(copy, { watchCatalogue }));
      await vi.waitFor(() => expect(versions(copy)).toEqual(versions(source)), SOON);
      source.setDescribing(false);
      await vi.waitFor(() => {
        expect(versions(copy)).toEqual(versions(source));
        for (const title of source.values()) if (title.description) expect(copy.get(title.path)).toEqual(title);
      }, SOON);
      await stop();
    },
  );
  await fc.assert(property, { numRuns: 100 });
});

test("one title added among 100,000 costs a few kB, and a first listing is compressed", async () => {
  const [source, copy] = [catalogueOf(100_000), new Catalogue()];
  const plainBytes = WatchCatalogueResponse.encode({
    ...WatchCatalogueResponse.create(),
    titles: [...source.values()],
  }).finish().length;
  const first = (await connect(copy, source))();
  expect(first).toBeLessThan(0.5 * plainBytes);

  const later = new Catalogue();
  later.mirror([source]);
  later.set(bare(100_000));
  const added = (await connect(copy, later))();
  expect(added).toBeLessThan(5000);
  expect(copy.digest).toBe(later.digest);
});

test("an origin that has lost its descriptions sends none that the copy has", async () => {
  const [source, copy] = [catalogueOf(3001), catalogueOf(3000, described)];
  source.delete(bare(7).path);
  source.setDescribing(true);
  const crossed = await connect(copy, source);
  expect([copy.get(bare(7).path), copy.get(bare(3000).path)]).toEqual([undefined, bare(3000)]);

  for (let i = 0; i <= 3000; i++) if (i !== 7) source.set(described(i));
  source.setDescribing(false);
  await expect.poll(() => copy.digest).toBe(source.digest);
  expect(crossed()).toBeLessThan(8000);
});

test("a partial catalogue takes nothing from a copy that knows more, and does not ask to be told all of it", async () => {
  const [source, copy] = [catalogueOf(20), catalogueOf(5000)];
  source.isPartial = true;
  source.set(bare(3, 1));
  expect((await connect(copy, source))()).toBeLessThan(4000);
  expect([copy.size, copy.isPartial, copy.get(bare(3).path)]).toEqual([5000, true, bare(3, 1)]);
});

test("a link too slow for a long comparison is sent a shorter one", async () => {
  const [source, copy] = [catalogueOf(10_000), catalogueOf(12_000, (i) => bare(i, i % 2))];
  const watch = new CatalogueWatch(copy, {
    async *watchCatalogue(digest, signal, comparison) {
      if (Comparison.encode(comparison).finish().length > 20_000) throw new LibraryError("silent", "no answer");
      yield* source.feed(digest, signal, comparison);
    },
  });
  await expect
    .poll(() =>
      start(watch)
        .then((stop) => stop())
        .then(() => copy.digest),
    )
    .toBe(source.digest);
});

test("a comparison that makes no sense is answered by a listing", async () => {
  const source = catalogueOf(200);
  const bucket = fc.record({
    number: fc.oneof(fc.constant(1), fc.nat(200), fc.maxSafeNat()),
    isSplit: fc.boolean(),
    hashes: fc.constantFrom(0, 3, 8, 512).map((length) => Buffer.alloc(length, 1)),
  });
  const property = fc.asyncProperty(fc.array(bucket), async (buckets) => {
    const paths = new Set();
    const comparison = Comparison.create({ buckets, isLast: true });
    for await (const { titles, current } of source.feed("", new AbortController().signal, comparison)) {
      for (const { path } of titles) paths.add(path);
      if (current) break;
    }
    expect(paths.size).toBe(200);
  });
  await fc.assert(property, { numRuns: 50 });
});

test("folders that are away are known through a mirror and a parent cluster, and so is their return", async () => {
  const [folder, origin, parent, child] = Array.from({ length: 4 }, () => new Catalogue());
  folder.setAway(["mnt"]);
  origin.mirror([new Catalogue(), folder]);
  child.setAway(["heard of long ago"]);
  await connect(parent, origin);
  await connect(child, parent);
  expect(child.away).toEqual(["mnt"]);
  for (const away of [[""], []]) {
    folder.setAway(away);
    await expect.poll(() => child.away).toEqual(away);
  }
});
