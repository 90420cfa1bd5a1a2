import { randomUUID } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { type FileHandle, mkdir, open, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatBytes } from "./units.ts";

const READ_BYTES = 2 ** 20;

/** Ends the name of a file that is still being written. One found at start-up is debris. */
export const UNFINISHED_SUFFIX = ".tmp";

/** Writes a file so that a reader, or a restart after a kill, sees all of the old contents or all of the new. */
export async function replaceFile(path: string, contents: string | Buffer | readonly Buffer[]): Promise<void> {
  const unfinished = `${path}.${randomUUID()}${UNFINISHED_SUFFIX}`;
  try {
    await writeFile(unfinished, contents);
    await rename(unfinished, path);
  } catch (error) {
    await rm(unfinished, { force: true });
    throw error;
  }
}

/** Reads a file that a user has named, which may be a pipe, or by mistake a film or a device without end. */
export function readFileUpTo(path: string, maxBytes: number): Buffer {
  const file = openSync(path, "r");
  try {
    const chunks: Buffer[] = [];
    const chunk = Buffer.allocUnsafe(READ_BYTES);
    for (let total = 0; Math.max(total, fstatSync(file).size) <= maxBytes; ) {
      const length = readSync(file, chunk);
      if (length === 0) return Buffer.concat(chunks);
      chunks.push(Buffer.from(chunk.subarray(0, length)));
      total += length;
    }
    throw new Error(`the file is over the limit of ${formatBytes(maxBytes)}; is it the right one?`);
  } finally {
    closeSync(file);
  }
}

/** A temporary file. With no name left, it cannot outlive the process. */
export async function openNameless(folder = tmpdir()): Promise<FileHandle> {
  await mkdir(folder, { recursive: true });
  const path = join(folder, `covey-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await rm(path);
  return file;
}
