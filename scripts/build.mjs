// Installs with the pinned pnpm, generates the protos and bundles the command. It needs only Node and npm.
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run } from "./run.mjs";

const [major, minor] = process.versions.node.split(".").map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`building Covey needs Node 20.19 or later, and this is ${process.version}`);
  process.exit(1);
}

const read = (...path) => readFileSync(join(ROOT, ...path), "utf8");

const stamp = join("node_modules", ".covey-installed");
const lockHash = createHash("sha256").update(read("pnpm-lock.yaml")).digest("hex");
if (!existsSync(join(ROOT, stamp)) || read(stamp) !== lockHash) {
  const { packageManager } = JSON.parse(read("package.json"));
  const install = ["install", "--frozen-lockfile", "--prod=false", "--config.confirm-modules-purge=false"];
  // When npm runs this for `npm pack` or an install, it passes down settings that would misdirect the inner install.
  const env = { npm_config_dry_run: "false", npm_config_global: "false", npm_config_json: "false" };
  run("npm", ["exec", "--yes", "--", packageManager, ...install], { env });
  writeFileSync(join(ROOT, stamp), lockHash);
}

run("buf", ["generate"], { cwd: join(ROOT, "proto") });
await import("./bundle.mjs");
