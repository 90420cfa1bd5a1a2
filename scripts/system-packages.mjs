import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { ROOT, run } from "./run.mjs";

const succeeds = (command) => spawnSync(command, { shell: true, stdio: "ignore" }).status === 0;

/** Installs what is missing where it can do so unasked. Otherwise it prints the one command that does, and exits. */
export function requirePrograms(needs) {
  const missing = needs.filter(({ check }) => !succeeds(check));
  if (missing.length === 0) return;

  const names = (manager) => [...new Set(missing.flatMap((need) => need[manager] ?? []))].join(" ");
  const apt = `apt-get update -q && DEBIAN_FRONTEND=noninteractive apt-get install -qy --no-install-recommends ${names("apt")}`;
  const hasApt = succeeds("command -v apt-get");
  if (hasApt && process.getuid?.() === 0) return run("sh", ["-c", apt]);
  if (hasApt && succeeds("sudo -n true")) return run("sudo", ["sh", "-c", apt]);

  const command = hasApt || process.platform !== "darwin" ? `sudo sh -c '${apt}'` : `brew install ${names("brew")}`;
  console.error(`Some system programs are missing. Install them, then try again:\n\n  ${command}\n`);
  process.exit(1);
}

/** For a program that Debian has only in too old a version. Without it, the tests that need it say that they cannot run. */
export function wantFromConda({ name, check, why }) {
  const prefix = join(ROOT, "node_modules", ".conda");
  if ([`"${join(prefix, "bin", name)}"`, name].some((program) => succeeds(`${program} ${check}`))) return;
  const verb = existsSync(prefix) ? "install" : "create";
  const install = `micromamba ${verb} -qy -p "${prefix}" -c conda-forge ${name}`;
  if (succeeds(install)) return;
  console.error(`\nMISSING: ${why}. Put one on the PATH, or install micromamba and run:\n\n  ${install}\n`);
}
