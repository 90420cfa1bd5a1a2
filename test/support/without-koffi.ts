import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { COVEY } from "./covey.ts";
import { scratchFolder } from "./scratch.ts";

/** The script of a copy of the build that cannot load koffi. Unless given a folder, it lasts as long as the test. */
export function withoutKoffi(folder = scratchFolder()) {
  cpSync(dirname(COVEY), join(folder, "dist"), { recursive: true });
  cpSync(join(dirname(COVEY), "..", "package.json"), join(folder, "package.json"));
  // Leaving it out is not enough: pnpm's launchers set NODE_PATH, where the real one may be found.
  const koffi = join(folder, "node_modules", "koffi");
  mkdirSync(koffi, { recursive: true });
  writeFileSync(join(koffi, "index.js"), 'throw new Error("koffi has no binary for this system");\n');
  return join(folder, "dist", "covey.js");
}
