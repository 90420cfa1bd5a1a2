import { execFileSync } from "node:child_process";
import { join } from "node:path";

/** Makes `name` in a folder. */
export function mkvmerge(folder: string, name: string, ...args: string[]) {
  execFileSync("mkvmerge", ["--quiet", "--output", join(folder, name), ...args]);
  return join(folder, name);
}
