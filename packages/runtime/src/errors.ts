/** A mistake in a setting or an argument. The command prints the message and exits 2. */
export class UsageError extends Error {
  override readonly name = "UsageError";
}

/** The machine or the cluster does not let a command do its work. The command prints the message and exits 1. */
export class StartError extends Error {
  override readonly name = "StartError";
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The system error code, such as "ENOENT", if the error has one. */
export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

export function isMissing(error: unknown): boolean {
  return codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
}

/** Whether the system failed to read a file that may be there. That says nothing about its bytes. */
export function isUnreadable(error: unknown): boolean {
  return error instanceof Error && "syscall" in error && !isMissing(error);
}
