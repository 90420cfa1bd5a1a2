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
        return { file, name, from, to: units.includes(prefix) ? prefix : unitNamed.get(prefix) };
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
