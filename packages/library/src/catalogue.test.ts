import { setImmediate as turn } from "node:timers/promises";
import { Title, WatchCatalogueResponse } from "@covey/proto";
import { Notifier } from "@covey/runtime";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Catalogue } from "./catalogue.ts";

const title = (path, version = "1") => Title.create({ path, version });
const contents = (catalogue) => Object.fromEntries([...catalogue.values()].map((t) => [t.path, t.version]));

/** Makes `copy` follow `source`, over a link that carries only as many messages as it is allowed to. */
function link(source, copy) {
  const abort = new AbortController();
  const carried = [];
  let allowed = 0;
  const opened = new Notifier();
  async function* carry() {
    for await (const message of source.feed(copy.digest, abort.signal)) {
      while (allowed <= carried.length && !abort.signal.aborted) await opened.next(abort.signal);
      if (abort.signal.aborted) return;
      carried.push(message);
      yield message;
    }
  }
  const following = copy.follow(carry(), () => {});
  return {
    carried,
    async allow(messages = Number.POSITIVE_INFINITY) {
      allowed += messages;
      opened.notify();
      // Both ends give up a turn whenever they have worked for a few ms.
      for (let turns = messages > 1 ? 200 : 1; turns > 0; turns--) await turn();
    },
    async cut() {
      abort.abort();
      await following;
    },
  };
}

test("a copy converges whatever it began with, and however changes, delays and cuts interleave", async () => {
  const path = fc.constantFrom("a", "b", "c", "d");
  const titles = fc.tuple(path, fc.constantFrom("1", "2")).map(([name, version]) => title(name, version));
  const step = fc.oneof(
    fc.record({ set: titles }),
    fc.record({ remove: path }),
    fc.constantFrom("carry", "carry", "cut"),
  );
  const property = fc.asyncProperty(fc.array(titles), fc.array(step, { size: "medium" }), async (saved, steps) => {
    const [source, copy] = [new Catalogue(), new Catalogue()];
    for (const old of saved) copy.set(old);
    let wire = link(source, copy);
    for (const step of steps) {
      if (step.set) source.set(step.set);
      else if (step.remove) source.delete(step.remove);
      else if (step === "carry") await wire.allow(1);
      else wire = await wire.cut().then(() => link(source, copy));
    }
    await wire.allow();
    expect(contents(copy)).toEqual(contents(source));
    expect(copy.digest).toBe(source.digest);
    await wire.cut();
  });
  await fc.assert(property, { numRuns: 300 });
});

test("a large listing comes in pages, disturbs no title that is current, and is not sent twice", async () => {
  const [source, copy] = [new Catalogue(), new Catalogue()];
  for (let i = 0; i < 600; i++) for (const side of [source, copy]) side.set(title(`${i}`.padEnd(1000, "x")));
  copy.set(title("gone"));
  const changed = [];
  copy.onChange((path) => changed.push(path));

  const first = link(source, copy);
  await first.allow();
  await first.cut();
  const sizes = first.carried.map((message) => WatchCatalogueResponse.encode(message).finish().length);
  expect(Math.max(...sizes)).toBeLessThanOrEqual(256 * 1024);
  expect(changed).toEqual(["gone"]);

  const second = link(source, copy);
  await second.allow();
  await second.cut();
  expect(second.carried).toEqual([WatchCatalogueResponse.create({ current: true })]);
});

test("a slow watcher is sent only the last of a title's changes", async () => {
  const source = new Catalogue();
  const wire = link(source, new Catalogue());
  await wire.allow(0);
  for (let version = 1; version <= 100; version++) source.set(title("a", `${version}`));
  await wire.allow();
  await wire.cut();
  expect(wire.carried.flatMap((message) => message.titles)).toEqual([title("a", "100")]);
});
