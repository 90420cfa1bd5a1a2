import fc from "fast-check";
import { expect, test } from "vitest";
import { type Message, RtspSyntaxError } from "./message.ts";
import { MessageParser } from "./message-parser.ts";

const OPTIONS = "OPTIONS * RTSP/1.0\r\nCSeq: 1\r\n\r\n";

const content = (headers: Record<string, string>, body = "") => ({
  headers: new Map(Object.entries(headers)),
  body: Buffer.from(body),
});

const CASES: [name: string, text: string, message: Message][] = [
  ["a request", OPTIONS, { kind: "request", method: "OPTIONS", url: "*", ...content({ cseq: "1" }) }],
  [
    "bare line feeds, blank lines and a raw URL",
    "\r\n\nDESCRIBE rtsp://h/Été à Paris.mp4 RTSP/1.0\nCSEQ:2\n\n",
    { kind: "request", method: "DESCRIBE", url: "rtsp://h/Été à Paris.mp4", ...content({ cseq: "2" }) },
  ],
  [
    "folded, repeated and empty headers",
    "SETUP /a RTSP/1.0\r\nTransport: a;\r\n\tb\r\nTransport: c\r\nSession:\r\n\r\n",
    { kind: "request", method: "SETUP", url: "/a", ...content({ transport: "a; b, c", session: "" }) },
  ],
  [
    "a response with a body",
    "RTSP/1.0 200 OK\r\nContent-Length: 5\r\n\r\n$\r\n\r\n",
    { kind: "response", status: 200, ...content({ "content-length": "5" }, "$\r\n\r\n") },
  ],
  ["a response with no reason", "RTSP/1.0 454\r\n\r\n", { kind: "response", status: 454, ...content({}) }],
  ["a frame", "$\x01\x00\x03a\nb", { kind: "frame", channel: 1, packet: Buffer.from("a\nb") }],
  ["an empty frame", "$\x02\x00\x00", { kind: "frame", channel: 2, packet: Buffer.alloc(0) }],
];

function parse(bytes: Buffer, chunkSizes = [bytes.length], parser = new MessageParser()) {
  const messages: Message[] = [];
  try {
    for (let at = 0, turn = 0; at < bytes.length; turn++) {
      const end = at + chunkSizes[turn % chunkSizes.length];
      for (const message of parser.push(bytes.subarray(at, end))) messages.push(message);
      at = end;
    }
  } catch (error) {
    if (!(error instanceof RtspSyntaxError)) throw error;
    return { messages, status: error.status };
  }
  return { messages };
}

const chunkSizes = fc.array(fc.integer({ min: 1, max: 60 }), { minLength: 1 });

test.each(CASES)("%s, one byte at a time", (_, text, message) => {
  expect(parse(Buffer.from(text), [1])).toEqual({ messages: [message] });
});

test("any run of messages parses in any chunks", () => {
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...CASES)), chunkSizes, (cases, sizes) => {
      const bytes = Buffer.from(cases.map(([, text]) => text).join(""));
      expect(parse(bytes, sizes)).toEqual({ messages: cases.map(([, , message]) => message) });
    }),
  );
});

test("damaged input gives messages or a syntax error, the same in any chunks", () => {
  const damage = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 5 });
  fc.assert(
    fc.property(damage, chunkSizes, (writes, sizes) => {
      const bytes = Buffer.from(CASES.map(([, text]) => text).join(""));
      for (const [place, byte] of writes) bytes[place % bytes.length] = byte;
      expect(parse(bytes, sizes)).toEqual(parse(bytes));
    }),
    { numRuns: 500 },
  );
});

test.each([
  ["garbage, at the end of its first line", "hello\n", 400],
  ["HTTP", "GET / HTTP/1.1\r\n", 400],
  ["a control character in the URL", "PLAY /a\rb RTSP/1.0\r\n", 400],
  ["a header without a colon", "PLAY / RTSP/1.0\r\nCSeq 1\r\n", 400],
  ["a negative length", "PLAY / RTSP/1.0\r\nContent-Length: -1\r\n\r\n", 400],
  ["two different lengths", "PLAY / RTSP/1.0\r\nContent-Length: 1\r\nContent-Length: 2\r\n\r\n", 400],
  ["a large body, before it comes", "PLAY / RTSP/1.0\r\nContent-Length: 262145\r\n\r\n", 413],
  ["endless headers", `PLAY / RTSP/1.0\r\n${"A: b\r\n".repeat(3000)}`, 413],
  ["an endless first line", `PLAY /${"a".repeat(16 * 1024)}`, 414],
  ["a response of RTSP 2.0", "RTSP/2.0 200 OK\r\n", 505],
])("%s is refused after the good message before it", (_, text, status) => {
  expect(parse(Buffer.from(OPTIONS + text))).toEqual({ messages: [CASES[0][2]], status });
});

test("a parser that has failed stays failed", () => {
  const parser = new MessageParser();
  expect(() => [...parser.push(Buffer.from("hello\n"))]).toThrow(RtspSyntaxError);
  expect(() => [...parser.push(Buffer.from(OPTIONS))]).toThrow(RtspSyntaxError);
});

test("a client loses no message to stray bytes, even those that begin like one", () => {
  const packet = Buffer.from("\x80\x60$\x00\x00\x09RTSP/1.0", "latin1");
  const sent: [Buffer, Message][] = [
    [Buffer.concat([Buffer.of(0x24, 0, 0, packet.length), packet]), { kind: "frame", channel: 0, packet }],
    ...[CASES[0], CASES[3]].map(([, text, message]): [Buffer, Message] => [Buffer.from(text), message]),
  ];
  const lookalikes = ["$", "$\0", "$\0\0", "$\0\xff\xff", "$\x07\0\x20\x80\x60", "RTSP", "ok\n", "RTSP/1.0 ?\r\n"];
  const stray = fc.oneof(
    fc.uint8Array({ maxLength: 40 }),
    fc.constantFrom(...lookalikes.map((text) => Buffer.from(text, "latin1"))),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(stray, fc.constantFrom(...sent))), chunkSizes, (parts, sizes) => {
      const parser = new MessageParser();
      parser.skipStrayBytes((channel, type) => channel === 0 && type === 0x60);
      const bytes = Buffer.concat(parts.flatMap(([before, [own]]) => [before, own]));
      expect(parse(bytes, sizes, parser)).toEqual({ messages: parts.map(([, [, message]]) => message) });
    }),
  );
});
