import { constants } from "node:fs";
import { lstat, open, readdir, realpath } from "node:fs/promises";
import { sep } from "node:path";
import type { ByteRange } from "@covey/media";
import { codeOf, messageOf, UsageError } from "@covey/runtime";

const MAX_ENTRIES = 1_000_000;

export interface DriveFile {
  /** Inside the folder, with forward slashes. */
  path: string;
  /** As bytes, since a name on a drive need not be UTF-8. */
  location: Buffer;
  sizeBytes: number;
}

export interface Skipped {
  file: string;
  reason: string;
}

export interface Drive {
  /** The names of the folder and of those above it, outermost first. The library's paths may begin with some. */
  above: string[];
  files: DriveFile[];
  skipped: Skipped[];
}

/** Lists a folder's files in order of name. Links are not followed, so it never leaves the folder or goes round. */
export async function listDrive(folder: string, onFile: (count: number) => void): Promise<Drive> {
  const [files, skipped]: [DriveFile[], Skipped[]] = [[], []];
  const namesIn = async (location: Buffer) => (await readdir(location, { encoding: "buffer" })).sort(Buffer.compare);
  async function visit(parent: Buffer, names: Buffer[], prefix: string): Promise<void> {
    for (const name of names) {
      if (files.length + skipped.length >= MAX_ENTRIES)
        throw new UsageError(`${folder} has over ${MAX_ENTRIES} files; seed its folders one at a time`);
      const [location, path] = [Buffer.concat([parent, Buffer.from(sep), name]), `${prefix}${name}`];
      const skip = (reason: string): undefined => void skipped.push({ file: path, reason });
      const stats = await lstat(location).catch((error) => skip(whyUnreadable(error)));
      if (stats?.isDirectory()) {
        const inner = await namesIn(location).catch((error) => skip(whyUnreadable(error)));
        await visit(location, inner ?? [], `${path}/`);
      } else if (stats?.isFile() && stats.size > 0) onFile(files.push({ path, location, sizeBytes: stats.size }));
      else if (stats) skip(stats.isFile() ? "empty" : stats.isSymbolicLink() ? "a link" : "a special file");
    }
  }

  const refuse = (error: unknown): never => {
    const reasons: Record<string, string> = { ENOENT: "does not exist", ENOTDIR: "is not a folder" };
    throw new UsageError(`${folder} ${reasons[codeOf(error) ?? ""] ?? whyUnreadable(error)}`);
  };
  const root = await realpath(folder, { encoding: "buffer" }).catch(refuse);
  await visit(root, await namesIn(root).catch(refuse), "");
  return { above: `${root}`.split(sep).filter(Boolean), files, skipped };
}

/** The bytes of each range; fewer where the file ends first. */
export async function readRanges({ location }: DriveFile, ranges: readonly ByteRange[]): Promise<Buffer[]> {
  // Opening a pipe that has taken the file's place would otherwise wait for ever.
  const file = await open(location, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    const pieces: Buffer[] = [];
    for (const { start, end } of ranges) {
      const bytes = Buffer.allocUnsafe(start < 0 ? 0 : end - start);
      let filled = 0;
      for (let last = -1; last !== 0 && filled < bytes.length; filled += last)
        last = (await file.read(bytes, filled, bytes.length - filled, start + filled)).bytesRead;
      pieces.push(bytes.subarray(0, filled));
    }
    return pieces;
  } finally {
    await file.close();
  }
}

export function whyUnreadable(error: unknown): string {
  return `cannot be read (${codeOf(error) ?? messageOf(error)})`;
}
