import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { runProgram } from "./covey.ts";

/** The release that this build must work beside. */
export const RELEASED_COMMIT = "0a7551c0c24a7efe835888ef95fc3271c4b03e2b";
/** With a cold cache the build downloads its tools, while other tests share the cores. */
export const BUILD_MS = 360_000;

const ROOT = join(import.meta.dirname, "..", "..");
const KEPT = join(ROOT, "node_modules", ".cache", "released", RELEASED_COMMIT);

/** False in a shallow clone or a copy of the source, unless a build has been kept. */
export function canBuildReleased() {
  return existsSync(KEPT) || spawnSync("git", ["cat-file", "-e", RELEASED_COMMIT], { cwd: ROOT }).status === 0;
}

async function run(cwd: string, program: string, ...args: string[]) {
  const { status, stderr } = await runProgram(program, args, { cwd, timeout: BUILD_MS });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} ended with ${status}:\n${stderr}`);
}

/** The script of the released command. It is built once, by its own scripts and with its own libraries, and kept. */
export async function buildReleased() {
  if (!existsSync(KEPT)) {
    // Outside this tree, so that none of its packages can stand in for a released one.
    const source = mkdtempSync(join(tmpdir(), "covey-released-"));
    mkdirSync(dirname(KEPT), { recursive: true });
    const unfinished = mkdtempSync(`${KEPT}-`);
    try {
      await run(ROOT, "git", "archive", "--output", join(source, "source.tar"), RELEASED_COMMIT);
      await run(source, "tar", "-xf", "source.tar");
      await run(source, process.execPath, "scripts/build.mjs");
      await run(source, process.execPath, "scripts/stage.mjs", unfinished);
      renameSync(unfinished, KEPT);
    } finally {
      for (const folder of [source, unfinished]) rmSync(folder, { recursive: true, force: true });
    }
  }
  return join(KEPT, "dist", "covey.js");
}
