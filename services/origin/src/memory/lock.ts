import { closeSync, ftruncateSync, openSync, readFileSync, writeSync } from "node:fs";
import { constants } from "node:os";
import { loadKoffi } from "@covey/net";
import { codeOf } from "@covey/runtime";

const LOCK_EX_NB = 6;

/** Takes a lock file, unless another origin has it. Without `flock`, the process id in the file stands in. */
export function takeLock(path: string): { close(): void } | undefined {
  const file = openSync(path, "a");
  try {
    const koffi = loadKoffi();
    const isTaken = koffi
      ? koffi.load(null).func("int flock(int, int)")(file, LOCK_EX_NB) !== 0 && koffi.errno() === constants.errno.EAGAIN
      : isAnotherProcess(Number(readFileSync(path, "utf8")));
    if (isTaken) return void closeSync(file);
    ftruncateSync(file);
    writeSync(file, `${process.pid}\n`);
  } catch (error) {
    closeSync(file);
    throw error;
  }
  return {
    close() {
      try {
        ftruncateSync(file);
      } finally {
        closeSync(file);
      }
    },
  };
}

function isAnotherProcess(id: number): boolean {
  try {
    return id > 0 && id !== process.pid && process.kill(id, 0);
  } catch (error) {
    return codeOf(error) === "EPERM";
  }
}
