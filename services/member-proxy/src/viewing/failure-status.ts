import { type Failure, failureOf } from "@covey/library";
import { Refusal } from "@covey/net";
import { messageOf } from "@covey/runtime";
import { Mpeg7Error } from "@covey/search";

const STATUSES: Record<Failure, number> = {
  "bad-request": 400,
  refused: 403,
  "not-found": 404,
  unplayable: 415,
  replaced: 503,
  "over-quota": 503,
  "not-held": 502,
  unavailable: 502,
  silent: 504,
};

/** What to tell a viewer about an error. HTTP and RTSP give these statuses the same meanings. */
export function describeFailure(error: unknown): { status: number; message: string; headers?: Record<string, string> } {
  if (error instanceof Refusal) return error;
  if (error instanceof Mpeg7Error)
    return { status: 400, message: `the description is not well-formed: ${error.message}` };
  const failure = failureOf(error);
  return failure
    ? { status: STATUSES[failure], message: messageOf(error) }
    : { status: 500, message: "internal error" };
}
