// Copies what a built Covey needs at run time into a folder, for the container image.
import { copyFileSync, existsSync, mkdirSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./run.mjs";

const [target] = process.argv.slice(2);
mkdirSync(target, { recursive: true });
for (const name of ["dist", "samples", "package.json", "LICENSE"]) copy(join(ROOT, name), join(target, name));
// pnpm keeps a package in a folder of its own together with links to its dependencies, here the one with koffi's binary.
const koffi = join(ROOT, "node_modules", "koffi");
if (existsSync(koffi)) copy(join(realpathSync(koffi), ".."), join(target, "node_modules"));

/** Follows links. From Node 22.17 on, `cpSync` keeps those inside a folder, even when told to dereference. */
function copy(from, to) {
  if (!statSync(from).isDirectory()) return copyFileSync(from, to);
  mkdirSync(to, { recursive: true });
  for (const name of readdirSync(from)) copy(join(from, name), join(to, name));
}
