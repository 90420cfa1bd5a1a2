// Copies what a built Covey needs at run time into a folder, for the container image.
import { cpSync, existsSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./run.mjs";

const [target] = process.argv.slice(2);
for (const name of ["dist", "samples", "package.json", "LICENSE"]) {
  cpSync(join(ROOT, name), join(target, name), { recursive: true });
}
// pnpm keeps a package in a folder of its own together with its dependencies, here the one with koffi's binary.
const koffi = join(ROOT, "node_modules", "koffi");
if (existsSync(koffi)) {
  cpSync(join(realpathSync(koffi), ".."), join(target, "node_modules"), { recursive: true, dereference: true });
}
