import { randomUUID } from "node:crypto";
import { type FileHandle, open, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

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

/** A temporary file. With no name left, it cannot outlive the process. */
export async function openNameless(): Promise<FileHandle> {
  const path = join(tmpdir(), `covey-${randomUUID()}`);
  const file = await open(path, "wx+", 0o600);
  await rm(path);
  return file;
}
