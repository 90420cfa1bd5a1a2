import fc from "fast-check";
import { expect, test } from "vitest";
import { formatResponse } from "./format.ts";
import { MessageParser } from "./message-parser.ts";

test("a response has its reason phrase, its defined headers and the length of its body in bytes", () => {
  expect(formatResponse(454, { CSeq: 0, Session: undefined }, "é").toString()).toBe(
    "RTSP/1.0 454 Session Not Found\r\nCSeq: 0\r\nContent-Length: 2\r\n\r\né",
  );
});

test("no value can add a header or a message", () => {
  const text = fc.string({ unit: fc.constantFrom("\r", "\n", "\r\n", "\0", "X: y", " ") });
  fc.assert(
    fc.property(text, (value) => {
      const messages = [...new MessageParser().push(formatResponse(200, { CSeq: value }))];
      expect(messages.map((message) => message.kind === "response" && [...message.headers.keys()])).toEqual([["cseq"]]);
    }),
  );
});
