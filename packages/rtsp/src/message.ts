interface Content {
  /** Names are in lower case; the values of a repeated header are joined by commas. */
  headers: Map<string, string>;
  body: Buffer;
}

export interface RtspRequest extends Content {
  kind: "request";
  method: string;
  /** As sent: not decoded, and perhaps with raw spaces or UTF-8. */
  url: string;
  /** Set unless the request is of RTSP 1. The other versions frame their messages alike, so the stream goes on. */
  otherVersion?: string;
}

export interface RtspResponse extends Content {
  kind: "response";
  status: number;
}

/** An RTP or RTCP packet on the RTSP connection (RFC 2326, section 10.12). */
export interface InterleavedFrame {
  kind: "frame";
  channel: number;
  packet: Buffer;
}

export type Message = RtspRequest | RtspResponse | InterleavedFrame;

/** The stream cannot be read any further: answer with `status` and close the connection. */
export class RtspSyntaxError extends Error {
  override readonly name = "RtspSyntaxError";
  readonly status: 400 | 413 | 414 | 505;

  constructor(status: RtspSyntaxError["status"], message: string) {
    super(message);
    this.status = status;
  }
}
