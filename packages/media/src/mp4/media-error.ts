type Reason = "not-mp4" | "truncated" | "encrypted" | "malformed" | "too-large" | "unsupported";

/** A fault in the bytes themselves: reading them again will not help. */
export class MediaError extends Error {
  override readonly name = "MediaError";
  readonly reason: Reason;

  constructor(reason: Reason, message: string, options?: ErrorOptions) {
    super(message, options);
    this.reason = reason;
  }
}
