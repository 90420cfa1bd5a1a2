import { RtspSyntaxError } from "@covey/rtsp";
import { describeFailure } from "../failure-status.ts";

/** A request that we answer with an error status, keeping the connection. */
export class RtspRefusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(message);
  }
}

export function toRefusal(error: unknown): RtspRefusal {
  if (error instanceof RtspRefusal) return error;
  const { status, message } = error instanceof RtspSyntaxError ? error : describeFailure(error);
  return new RtspRefusal(status, message);
}
