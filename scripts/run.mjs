import { spawnSync } from "node:child_process";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

// Debian keeps some servers in sbin, which is not on an ordinary user's path.
if (process.platform === "linux") process.env.PATH += `${delimiter}/usr/sbin`;

/** Runs a program with the project's tools on the path, and exits with its status if it fails. */
export function run(program, args, options = {}) {
  const { status, error } = spawnSync(program, args, {
    cwd: ROOT,
    // Standard output is kept for the product's own result.
    stdio: ["ignore", 2, 2],
    shell: process.platform === "win32",
    ...options,
    env: {
      ...process.env,
      PATH: `${join(ROOT, "node_modules", ".bin")}${delimiter}${process.env.PATH}`,
      ...options.env,
    },
  });
  if (error) console.error(`cannot run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}
