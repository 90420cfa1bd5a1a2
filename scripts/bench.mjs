// Builds, and runs the named benchmarks from test/bench, or all of them.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run } from "./run.mjs";
import { requirePrograms } from "./system-packages.mjs";

const FOLDER = join(ROOT, "test", "bench");
const SUFFIX = ".bench.ts";

const known = readdirSync(FOLDER).flatMap((file) => (file.endsWith(SUFFIX) ? file.slice(0, -SUFFIX.length) : []));
const names = process.argv.length > 2 ? process.argv.slice(2) : known;
const unknown = names.find((name) => !known.includes(name));
if (unknown !== undefined) {
  console.error(`there is no benchmark ${JSON.stringify(unknown)}; choose from: ${known.join(", ")}`);
  process.exit(2);
}

await import("./build.mjs");
await import("./test-programs.mjs");
requirePrograms([
  { check: "command -v wrk", apt: "wrk", brew: "wrk" },
  { check: "varnishd -V", apt: "varnish", brew: "varnish" },
]);
const files = names.map((name) => `test/bench/${name}${SUFFIX}`);
run("vitest", ["run", "--config", "test/bench/vitest.config.ts", ...files], { stdio: "inherit" });
