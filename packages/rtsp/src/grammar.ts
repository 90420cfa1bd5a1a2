import { type Message, RtspSyntaxError } from "./message.ts";

const MAX_HEAD_BYTES = 16 * 1024;
const MAX_BODY_BYTES = 256 * 1024;

export const LF = 0x0a;
const CR = 0x0d;
const FRAME_MARK = 0x24;
/** An empty receiver report. */
const MIN_PACKET_BYTES = 8;
const OPENING_BYTES = 6;
/** How a response begins, and each request that a server may send (RFC 2326, section 10). */
const SERVER_OPENINGS = new Set(
  ["RTSP/1", "ANNOUNCE", "GET_PARAMETER", "OPTIONS", "REDIRECT", "SET_PARAMETER"].map((word) =>
    word.slice(0, OPENING_BYTES),
  ),
);

const REQUEST_LINE = /^([A-Za-z][\w.-]*)[ \t]+([^ \p{Cc}]\P{Cc}*)[ \t]RTSP\/(\d+\.\d+)$/iu;
const STATUS_LINE = /^RTSP\/(\d+\.\d+)[ \t]+(\d{3})(?:[ \t]|$)/i;
const HEADER_LINE = /^([\w!#$%&'*+.^`|~-]+)[ \t]*:(.*)$/s;

/** The next `bytes` bytes of the stream; with `line`, fewer if a line feed comes first. */
export interface Want {
  bytes: number;
  line?: boolean;
}

/** Yields what it wants to read, and is resumed with those bytes. */
export type Reading<T> = Generator<Want, T, Buffer>;

export function* readMessage(): Reading<Message> {
  let first = yield { bytes: 1 };
  while (first[0] === CR || first[0] === LF) first = yield { bytes: 1 };

  if (first[0] === FRAME_MARK) {
    const header = yield { bytes: 3 };
    return { kind: "frame", channel: header[0], packet: yield { bytes: header.readUInt16BE(1) } };
  }

  return yield* readText(first);
}

/** Whether a frame of this channel, whose packet has this second byte (its type), is one that the server would send. */
export type FrameTest = (channel: number, typeByte: number) => boolean;

/** A server's next message, after any bytes that begin none. Those may hold a `$`, so a frame has to look like RTP. */
export function* readAfterStrayBytes(isExpected: FrameTest): Reading<Message> {
  for (let head = yield { bytes: OPENING_BYTES }; ; head = Buffer.concat([head.subarray(1), yield { bytes: 1 }])) {
    const [mark, channel, , , versionByte, typeByte] = head;
    const length = head.readUInt16BE(2);
    if (mark === FRAME_MARK && length >= MIN_PACKET_BYTES && versionByte >> 6 === 2 && isExpected(channel, typeByte))
      return { kind: "frame", channel, packet: Buffer.concat([head.subarray(4), yield { bytes: length - 2 }]) };
    try {
      if (SERVER_OPENINGS.has(head.toString("latin1"))) return yield* readText(head);
    } catch (error) {
      if (!(error instanceof RtspSyntaxError)) throw error;
      head = Buffer.alloc(OPENING_BYTES);
    }
  }
}

function* readText(opening: Buffer): Reading<Message> {
  const line = Buffer.concat([opening, yield { bytes: MAX_HEAD_BYTES - opening.length, line: true }]);
  if (line.at(-1) !== LF) throw new RtspSyntaxError(414, `the first line is longer than ${MAX_HEAD_BYTES} bytes`);
  const start = parseStartLine(line.toString().trim());
  const headers = yield* readHeaders(MAX_HEAD_BYTES - line.length);
  return { ...start, headers, body: yield { bytes: bodyBytes(headers) } };
}

function parseStartLine(line: string) {
  const response = STATUS_LINE.exec(line);
  if (response) {
    if (!isVersion1(response[1])) throw new RtspSyntaxError(505, "only RTSP 1.0 is supported");
    return { kind: "response", status: Number(response[2]) } as const;
  }
  const request = REQUEST_LINE.exec(line);
  if (!request) throw new RtspSyntaxError(400, "the first line is not that of an RTSP message");
  const [, method, url, version] = request;
  return {
    kind: "request",
    method,
    url: url.trimEnd(),
    ...(!isVersion1(version) && { otherVersion: version }),
  } as const;
}

function isVersion1(version: string): boolean {
  return Number.parseInt(version, 10) === 1;
}

function* readHeaders(roomBytes: number): Reading<Map<string, string>> {
  const headers = new Map<string, string>();
  let name: string | undefined;
  for (;;) {
    const bytes = yield { bytes: roomBytes, line: true };
    if (bytes.at(-1) !== LF) throw new RtspSyntaxError(413, `the headers are longer than ${MAX_HEAD_BYTES} bytes`);
    roomBytes -= bytes.length;
    const line = bytes.toString().trimEnd();
    if (line === "") return headers;

    if (name && /^[ \t]/.test(line)) {
      // A folded line continues the header before it.
      headers.set(name, `${headers.get(name)} ${line.trimStart()}`.trimStart());
      continue;
    }
    const header = HEADER_LINE.exec(line);
    if (!header) throw new RtspSyntaxError(400, "a header line is not a name, a colon and a value");
    name = header[1].toLowerCase();
    const earlier = headers.get(name);
    const value = header[2].trimStart();
    headers.set(name, earlier && earlier !== value ? `${earlier}, ${value}` : value);
  }
}

function bodyBytes(headers: Map<string, string>): number {
  const stated = headers.get("content-length") ?? "0";
  if (!/^\d+$/.test(stated)) throw new RtspSyntaxError(400, "Content-Length is not a whole number");
  const length = Number(stated);
  if (length > MAX_BODY_BYTES) throw new RtspSyntaxError(413, `the body is longer than ${MAX_BODY_BYTES} bytes`);
  return length;
}
