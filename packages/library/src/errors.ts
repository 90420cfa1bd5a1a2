import { messageOf } from "@covey/runtime";
import { type StatusObject, status } from "@grpc/grpc-js";

const CODES = {
  "bad-request": status.INVALID_ARGUMENT,
  "not-found": status.NOT_FOUND,
  /** The library's server does not accept a token or a credential. */
  refused: status.PERMISSION_DENIED,
  /** The title has another version now. */
  replaced: status.ABORTED,
  /** The title has no index: it is damaged, encrypted or not a video. */
  unplayable: status.FAILED_PRECONDITION,
  /** The peer that was asked does not have the bytes. */
  "not-held": status.OUT_OF_RANGE,
  /** The site's monthly quota does not allow the fetch. */
  "over-quota": status.RESOURCE_EXHAUSTED,
  /** The other end went silent. */
  silent: status.DEADLINE_EXCEEDED,
  unavailable: status.UNAVAILABLE,
} as const;

export type Failure = keyof typeof CODES;

/** Why a title could not be had. It crosses gRPC unchanged, and each protocol maps it to a status of its own. */
export class LibraryError extends Error {
  override readonly name = "LibraryError";

  constructor(
    readonly failure: Failure,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function failureOf(error: unknown): Failure | undefined {
  return error instanceof LibraryError ? error.failure : undefined;
}

export function toStatus(error: unknown): Partial<StatusObject> {
  const failure = failureOf(error) ?? "unavailable";
  // That our own upstream is silent does not make us so.
  return { code: CODES[failure === "silent" ? "unavailable" : failure], details: messageOf(error) };
}

export function fromStatus(error: unknown, address: string): LibraryError {
  const { code, details } = error as Partial<StatusObject>;
  const named = (Object.keys(CODES) as Failure[]).find((name) => CODES[name] === code);
  // gRPC itself gives the quota's code to a message that is too large.
  const failure = named === "over-quota" && !details?.includes("quota") ? undefined : named;
  if (failure && failure !== "unavailable" && failure !== "silent") return new LibraryError(failure, details ?? "");
  const cause = details ?? messageOf(error);
  return new LibraryError(failure ?? "unavailable", `cannot read from ${address}: ${cause}`, { cause: error });
}
