import { closeSync, openSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished, type TestContext } from "vitest";
import { scratchFolder } from "../../../../test/support/scratch.ts";
import { loadSystemCalls, type SystemCalls } from "../system/system-calls.ts";

export { hash, noise } from "../../../../test/support/http.ts";

/** The real calls. Only a system other than Linux may go without them. */
export function systemCalls(context: TestContext): SystemCalls {
  if (process.platform !== "linux") context.skip("these system calls are Linux's");
  const system = loadSystemCalls();
  if (!system) throw new Error("the system calls did not load: is koffi installed?");
  return system;
}

export function scratchFile(contents: Buffer): string {
  const path = join(scratchFolder(), "file");
  writeFileSync(path, contents);
  return path;
}

/** A descriptor that is closed when the running test ends. */
export function openForTest(path: string): number {
  const file = openSync(path, "r+");
  onTestFinished(() => closeSync(file));
  return file;
}
