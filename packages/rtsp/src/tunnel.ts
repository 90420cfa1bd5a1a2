import { RtspSyntaxError } from "./message.ts";

// Apple's RTSP over HTTP. A GET's response carries all that the server sends, and POSTs with the same cookie carry
// all that the client sends, in base64.

const MAX_HEAD_BYTES = 16 * 1024;
const STARTS = ["GET ", "POST "];
const COOKIE = /^x-sessioncookie[ \t]*:[ \t]*([!-~]{1,128})[ \t]*\r?$/im;

export type Opening =
  | { kind: "need-more" }
  | { kind: "rtsp" }
  | { kind: "refused"; status: 400 | 431; cause: string }
  | { kind: "GET" | "POST"; cookie: string; headBytes: number };

/** Tells from a connection's first bytes whether it is plain RTSP or one half of a tunnel. */
export function readOpening(bytes: Buffer): Opening {
  const text = bytes.toString("latin1", 0, MAX_HEAD_BYTES);
  if (!STARTS.some((start) => start.startsWith(text.slice(0, start.length)))) return { kind: "rtsp" };
  if (/^[^\n]* RTSP\/[\d.]+\r?\n/.test(text)) return { kind: "rtsp" };
  const end = /\n\r?\n/.exec(text);
  if (!end && text.length < MAX_HEAD_BYTES) return { kind: "need-more" };
  if (!end) return { kind: "refused", status: 431, cause: `the headers are longer than ${MAX_HEAD_BYTES} bytes` };
  const cookie = COOKIE.exec(text.slice(0, end.index))?.[1];
  if (!cookie)
    return { kind: "refused", status: 400, cause: "this is the RTSP port; a tunnel needs an x-sessioncookie header" };
  return { kind: text.startsWith("GET") ? "GET" : "POST", cookie, headBytes: end.index + end[0].length };
}

/** Decodes a POST's body, in chunks of any size. Each message is encoded alone, so padding may come anywhere. */
export class TunnelDecoder {
  #held = "";

  push(chunk: Buffer): Buffer {
    const text = this.#held + chunk.toString("latin1").replace(/[ \t\r\n]/g, "");
    if (/[^A-Za-z\d+/=]/.test(text)) throw new RtspSyntaxError(400, "the tunnel's POST is not in base64");
    const whole = text.length - (text.length % 4);
    this.#held = text.slice(whole);
    const pieces = text.slice(0, whole).match(/[^=]+/g) ?? [];
    return Buffer.concat(pieces.map((piece) => Buffer.from(piece, "base64")));
  }
}
