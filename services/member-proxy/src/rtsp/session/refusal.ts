import { failureOf } from "@covey/library";
import { Refusal } from "@covey/net";
import { RtspSyntaxError } from "@covey/rtsp";
import { describeFailure } from "../../viewing/failure-status.ts";

const NOT_ENOUGH_BANDWIDTH = 453;
/** RTSP has a status of its own for a server with no room, and none for too many requests. */
const OWN_STATUSES: Partial<Record<number, number>> = { 503: NOT_ENOUGH_BANDWIDTH, 429: 503 };

export function toRefusal(error: unknown): Refusal {
  if (error instanceof Refusal)
    return new Refusal(OWN_STATUSES[error.status] ?? error.status, error.message, error.headers);
  const { status, message } = error instanceof RtspSyntaxError ? error : describeFailure(error);
  return new Refusal(failureOf(error) === "over-quota" ? NOT_ENOUGH_BANDWIDTH : status, message);
}
