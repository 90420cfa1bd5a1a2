// Bundles the workspace and its libraries into dist/, so that a release has no workspace references.
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { ROOT } from "./run.mjs";

const dist = join(ROOT, "dist");
rmSync(dist, { recursive: true, force: true });

const { metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: { covey: "packages/cli/src/main.ts", "description-worker": "services/origin/src/description-worker.ts" },
  outdir: dist,
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  inject: ["scripts/fast-globals.mjs"],
  metafile: true,
  logLevel: "warning",
  // The CommonJS libraries in the bundle load Node's own modules with `require`.
  banner: {
    js: 'import { createRequire as makeRequire } from "node:module"; const require = makeRequire(import.meta.url);',
  },
});

const page = await build({
  absWorkingDir: ROOT,
  entryPoints: ["console.tsx", "console.css", "index.html"].map((name) => `packages/console/web/${name}`),
  outdir: join(dist, "console"),
  loader: { ".html": "copy" },
  bundle: true,
  minify: true,
  format: "esm",
  metafile: true,
  logLevel: "warning",
});

// The player and hls.js are chunks of their own, which only the pages that play ask for.
const site = await build({
  absWorkingDir: ROOT,
  entryPoints: ["site.tsx", "site.css"].map((name) => `packages/site/web/${name}`),
  outdir: join(dist, "site"),
  bundle: true,
  splitting: true,
  minify: true,
  format: "esm",
  target: "es2022",
  metafile: true,
  logLevel: "warning",
});

const libraries = new Set(
  Object.keys({ ...metafile.inputs, ...page.metafile.inputs, ...site.metafile.inputs }).flatMap(
    (input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? [],
  ),
);
writeFileSync(join(dist, "THIRD-PARTY-LICENSES.txt"), [...libraries].sort().map(licenceOf).join("\n\n"));

function licenceOf(library) {
  const folder = join(ROOT, library);
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const files = readdirSync(folder).filter((file) => /^(licen[sc]e|notice)/i.test(file));
  return [`== ${name} ${version} (${license})`, ...files.map((file) => readFileSync(join(folder, file), "utf8"))].join(
    "\n\n",
  );
}
