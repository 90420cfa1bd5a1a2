import { accessSync, constants, existsSync, lstatSync, readdirSync, statfsSync, statSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { formatBytes, messageOf } from "@covey/runtime";
import { type Finding, ok, problem, warning } from "./finding.ts";

/** Indexes and the file system take this much beyond the cache. */
const OVERHEAD = 1.02;
const LOW = { bytes: 2 ** 30, inodes: 10_000 };
const COUNTING_MS = 10_000;
const TMPFS = 0x01021994;

export function checkDisk(dataDir: string, cacheBytes = 0): Finding {
  const folder = resolve(dataDir);
  // A service makes its folder, so before the first start the nearest one above stands for it.
  let nearest = folder;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    if (!statSync(nearest).isDirectory()) throw new Error(`${nearest} is not a folder`);
    accessSync(nearest, constants.W_OK);
    const { bavail, bsize, files, ffree, type } = statfsSync(nearest);
    const room = `${folder} has ${formatBytes(bavail * bsize)} free`;
    const remedy = "Free some room, lower --cache-size, or put --data-dir on another disk.";
    const missing = cacheBytes * OVERHEAD - bavail * bsize;
    const isHeld = missing <= 0 || (nearest === folder && holdsAtLeast(folder, missing));
    if (isHeld === false)
      return problem("disk", `${room}, too little for a cache of ${formatBytes(cacheBytes)}`, remedy);
    if (isHeld === undefined)
      return warning("disk", `${room}, and too many files to count`, "See that `du` and that add up to --cache-size.");
    if (files > 0 && ffree < LOW.inodes) return problem("disk", `${folder} has only ${ffree} inodes free`, remedy);
    if (bavail * bsize < LOW.bytes) return warning("disk", room, remedy);
    if (type === TMPFS)
      return warning("disk", `${folder} is in memory, which a reboot empties`, "Put --data-dir on a disk.");
    return ok("disk", room);
  } catch (error) {
    const remedy = "Run this as the service's user, give that user the folder, or choose another --data-dir.";
    return problem("disk", `${folder} cannot be used: ${messageOf(error)}`, remedy);
  }
}

/** Undefined if counting takes too long. */
function holdsAtLeast(root: string, bytes: number): boolean | undefined {
  const endMs = performance.now() + COUNTING_MS;
  const folders = [root];
  let held = 0;
  for (let folder = folders.pop(); folder; folder = folders.pop()) {
    for (const name of existsSync(folder) ? readdirSync(folder) : []) {
      const entry = lstatSync(join(folder, name), { throwIfNoEntry: false });
      if (entry?.isDirectory()) folders.push(join(folder, name));
      held += 512 * (entry?.blocks ?? 0);
      if (held >= bytes) return true;
      if (performance.now() > endMs) return undefined;
    }
  }
  return false;
}
