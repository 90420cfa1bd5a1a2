import fc from "fast-check";
import { expect, test } from "vitest";
import { RENAME_QUIET_MS, RENAME_WINDOW_MS, RenameFinder } from "./renames.ts";

const file = (path, sizeBytes = 9) => ({ path, sizeBytes, modifiedMs: 5 });

/** "-a" leaves and "+a" comes; a number lets that much time pass. */
function renamesIn(...steps) {
  const finder = new RenameFinder();
  let nowMs = 0;
  return [...steps, RENAME_QUIET_MS].flatMap((step) => {
    if (typeof step === "number") nowMs += step;
    else finder[step[0] === "-" ? "leave" : "come"](file(step.slice(1)), nowMs);
    return finder.take(nowMs).map(({ from, to }) => `${from}>${to}`);
  });
}

test.each([
  ["a file leaves and its like comes", ["-a", "+b"], ["a>b"]],
  ["a copy comes, and the original leaves later", ["+b", 60_000, "-a"], ["a>b"]],
  ["they are too far apart", ["-a", RENAME_WINDOW_MS + 1, "+b"], []],
  ["a file is back", ["-a", 60_000, "+a", "+b"], []],
  ["a name lasts a moment", ["-a", "+b", "-b", "+c"], ["a>c"]],
  ["a new file is renamed", ["+a", 60_000, "-a", "+b"], ["a>b"]],
  ["new files are renamed", ["+x/a", "+x/b", 60_000, "-x/a", "-x/b", "+y/a", "+y/b"], ["x/a>y/a", "x/b>y/b"]],
  ["two come for one", ["-a", "+b", 1000, "+c"], []],
  ["two leave for one", ["-a", "-b", "+c"], []],
  ["the name settles a tie", ["-x/a", "+y/b", "+y/a"], ["x/a>y/a"]],
  ["folders settle a tie of names", ["-x/1/a", "-x/2/a", "+y/2/a", "+y/1/a"], ["x/1/a>y/1/a", "x/2/a>y/2/a"]],
  ["the rest of a tie is no pair", ["-x/a", "-b", "+y/a", "+c", 9000, "+d", "-d"], ["x/a>y/a"]],
])("%s", (_, steps, renames) => expect(renamesIn(...steps)).toEqual(renames));

test("a renamed folder is paired file by file, in any order, however alike its files, and across a restart", () => {
  const name = fc.array(fc.constantFrom("a", "b", "c"), { minLength: 1, maxLength: 3 }).map((names) => names.join("/"));
  const files = fc.uniqueArray(fc.tuple(name, fc.integer({ min: 1, max: 3 })), {
    selector: ([path]) => path,
    size: "medium",
  });
  const stories = files.chain((all) => {
    const events = all.flatMap(([path, size]) => [
      ["leave", file(`old/${path}`, size)],
      ["come", file(`new/${path}`, size)],
    ]);
    return fc.tuple(fc.constant(all), fc.shuffledSubarray(events, { minLength: events.length }), fc.nat(events.length));
  });
  const property = fc.property(stories, ([all, events, restartAt]) => {
    let finder = new RenameFinder();
    for (const [i, [verb, sighting]] of events.entries()) {
      if (i === restartAt) {
        const { left, came } = finder.waiting;
        finder = new RenameFinder();
        for (const each of left) finder.leave(each, 0);
        for (const each of came) finder.come(each, 0);
      }
      finder[verb](sighting, 0);
    }
    const expected = all.map(([path]) => ({ from: `old/${path}`, to: `new/${path}` }));
    expect(new Set(finder.take(RENAME_QUIET_MS))).toEqual(new Set(expected));
    expect(finder.size).toBe(0);
  });
  fc.assert(property, { numRuns: 300 });
});

test("whatever happens, a rename leads from a file that has left to one like it that is there", () => {
  const step = fc.tuple(fc.constantFrom("a", "b", "x/a", "x/b"), fc.nat(2), fc.constantFrom(0, 0, RENAME_QUIET_MS));
  const property = fc.property(fc.array(step, { size: "medium" }), (steps) => {
    const [finder, library, former] = [new RenameFinder(), new Map(), new Set()];
    let nowMs = 0;
    for (const [path, size, waitMs] of steps) {
      const old = library.get(path);
      if (old) finder[size ? "withdraw" : "leave"](old, nowMs);
      if (old && !size) former.add(`${path} ${old.sizeBytes}`);
      library.delete(path);
      if (size) finder.come(library.set(path, file(path, size)).get(path), nowMs);
      nowMs += waitMs;
      for (const { from, to } of finder.take(nowMs)) {
        expect(former).toContain(`${from} ${library.get(to).sizeBytes}`);
        expect(library.get(from)?.sizeBytes).not.toBe(library.get(to).sizeBytes);
      }
      expect(finder.size).toBe(Object.values(finder.waiting).flat().length);
    }
  });
  fc.assert(property, { numRuns: 300 });
});
