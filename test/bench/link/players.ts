import { spawn } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { build } from "esbuild";
import { onTestFinished } from "vitest";
import type { Namespace } from "../../support/namespaces.ts";
import { scratchFolder } from "../../support/scratch.ts";
import { stopProcess } from "../../support/servers.ts";
import type { Job, Outcome } from "./players-main.ts";

/** Runs players-main.ts in a namespace. `meanwhile` begins as the players' clock does. */
export async function runPlayers(host: Namespace, job: Job, meanwhile: () => unknown): Promise<Outcome[]> {
  const folder = scratchFolder();
  const [script, jobFile] = [join(folder, "players.mjs"), join(folder, "job.json")];
  const entryPoints = [join(import.meta.dirname, "players-main.ts")];
  await build({ entryPoints, outfile: script, bundle: true, format: "esm", platform: "node" });
  writeFileSync(jobFile, JSON.stringify(job));

  const [program, ...args] = [...host.prefix, process.execPath, script, jobFile];
  const child = spawn(program, args, { stdio: ["ignore", "pipe", "inherit"] });
  onTestFinished(async () => void (await stopProcess(child, "SIGKILL")));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  await lines.next();
  const [last] = await Promise.all([lines.next(), meanwhile()]);
  if (last.done) throw new Error("the players ended without a result");
  return JSON.parse(last.value);
}
