import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join, posix, sep } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "..");
const PURE_PACKAGES = ["packages/media", "packages/policy", "packages/rtsp"];
/** The modules of Node that only compute. */
const PURE_MODULES = /^(node:)?(assert|buffer|crypto|string_decoder|url|util|zlib)(\/|$)/;
const IMPORT = /\b(?:from|import|require)\s*\(?"([^"\s]+)"/g;

const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");
const units = ["packages", "services"].flatMap((layer) =>
  readdirSync(join(ROOT, layer))
    .filter((name) => !name.startsWith("."))
    .map((name) => `${layer}/${name}`),
);
const unitNamed = new Map(units.map((unit) => [JSON.parse(read(unit, "package.json")).name, unit]));

/** Every import outside tests, with the package or service that it is in and the one that it leads to, if any. */
const imports = units.flatMap((from) =>
  readdirSync(join(ROOT, from, "src"), { recursive: true })
    .map((name) => `${from}/src/${name.replaceAll(sep, "/")}`)
    .filter((file) => file.endsWith(".ts") && !/\.test\.ts$|\/testing\//.test(file))
    .flatMap((file) =>
      [...read(file).matchAll(IMPORT)].map(([, name]) => {
        const target = name.startsWith(".") ? posix.join(file, "..", name) : name;
        const prefix = target.split("/", 2).join("/");
        return { file, name, target, from, to: units.includes(prefix) ? prefix : unitNamed.get(prefix) };
      }),
    ),
);
const crossings = imports.filter(({ from, to }) => to !== undefined && to !== from);
const layerOf = (unit) => (unit === "packages/cli" ? 2 : unit.startsWith("services/") ? 1 : 0);

test("imports point from the command to services to packages, and never from one service to another", () => {
  expect(crossings).toContainEqual(expect.objectContaining({ from: "packages/cli", to: "services/origin" }));
  expect(crossings.filter(({ from, to }) => layerOf(to) > 0 && layerOf(to) >= layerOf(from))).toEqual([]);
});

test("one package reaches another only by its name", () => {
  expect(crossings.filter(({ name }) => !unitNamed.has(name))).toEqual([]);
});

test.each(PURE_PACKAGES)("%s imports nothing that does I/O", (unit) => {
  const own = imports.filter(({ from }) => from === unit);
  expect(own).not.toEqual([]);
  const doesIo = ({ name, to }) => (isBuiltin(name) ? !PURE_MODULES.test(name) : to && !PURE_PACKAGES.includes(to));
  expect(own.filter(doesIo)).toEqual([]);
});

/** A file, or a package's index, as a path from the root. */
const fileOf = ({ name, target, to }) => (name.startsWith(".") ? target : to && `${to}/src/index.ts`);

/** The circles that a folder has a part in. An import joins the two entries of the folder where its paths divide. */
function circlesIn(edges) {
  const leadsTo = new Map();
  for (const [from, to] of edges.map((edge) => edge.map((path) => path.split("/")))) {
    const depth = 1 + from.findIndex((part, i) => part !== to[i]);
    const [a, b] = [from, to].map((parts) => parts.slice(0, depth).join("/"));
    // The command is a package above the services, which the first test sees to.
    if (depth > 1) leadsTo.set(a, (leadsTo.get(a) ?? new Set()).add(b));
  }
  return [...leadsTo.keys()]
    .filter((entry) => !/\.tsx?$/.test(entry))
    .flatMap((start) => {
      const ways = new Map([...leadsTo.get(start)].map((next) => [next, [start, next]]));
      for (const [at, way] of ways)
        for (const next of leadsTo.get(at) ?? []) if (!ways.has(next)) ways.set(next, [...way, next]);
      return ways.get(start)?.join(" -> ") ?? [];
    });
}

test("a circle is found between folders at any depth, also by way of a file", () => {
  const [store, read, main] = ["s/store/cache.ts", "s/read/deep/path.ts", "s/main.ts"];
  const downwards = [
    [main, read],
    [read, store],
  ];
  expect(circlesIn(downwards)).toEqual([]);
  expect(circlesIn([...downwards, ["s/store/other.ts", read]])).toContain("s/read -> s/store -> s/read");
  expect(circlesIn([...downwards, [store, main]])).toContain("s/store -> s/main.ts -> s/read -> s/store");
});

test("no packages, and no folders of one, import each other in a circle, types included", () => {
  expect(circlesIn(imports.filter(fileOf).map((each) => [each.file, fileOf(each)]))).toEqual([]);
});

test("each folder of the member imports only from the floors that the manual puts below it", () => {
  const section = read("docs/architecture.md").split("## The member's floors")[1].split("\n#")[0];
  const rows = [...section.matchAll(/^\| (`.*?) \|/gm)].map(([, cell]) => cell.match(/[\w.]+/g));
  const entryOf = (file) => file.split("/")[3];
  const floorOf = (file) => rows.length - rows.findIndex((row) => row.includes(entryOf(file)));
  const own = imports.filter(({ from, to }) => from === "services/member-proxy" && to === from);
  const folders = readdirSync(join(ROOT, "services/member-proxy/src")).filter((name) => !/\.ts$|^testing$/.test(name));
  expect(
    rows
      .flat()
      .filter((name) => !name.endsWith(".ts"))
      .sort(),
  ).toEqual(folders.sort());

  const between = own.filter(({ file, target }) => entryOf(file) !== entryOf(target) && !entryOf(file).endsWith(".ts"));
  expect(between.filter(({ file, target }) => floorOf(target) >= floorOf(file))).toEqual([]);
});
