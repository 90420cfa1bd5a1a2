import fc from "fast-check";
import { expect, test } from "vitest";
import { readOpening, TunnelDecoder } from "./tunnel.ts";

const HEAD = "POST /a.mp4 HTTP/1.0\r\nX-SessionCookie: c00k1e\r\nContent-Length: 32767\r\n\r\n";

test("a tunnel's head is known once it is whole, and no sooner", () => {
  for (let length = 0; length < HEAD.length; length++)
    expect(readOpening(Buffer.from(HEAD.slice(0, length)))).toEqual({ kind: "need-more" });
  expect(readOpening(Buffer.from(`${HEAD}T1BU`))).toEqual({ kind: "POST", cookie: "c00k1e", headBytes: HEAD.length });
});

test.each([
  ["GET_", { kind: "rtsp" }],
  ["$", { kind: "rtsp" }],
  ["GET / RTSP/1.0\r\n", { kind: "rtsp" }],
  ["GET / HTTP/1.1\n\nx-sessioncookie: a\n\n", { status: 400 }],
  [`GET / HTTP/1.1\nx-sessioncookie: ${"a".repeat(129)}\n\n`, { status: 400 }],
  [`GET /${"a".repeat(20_000)}`, { status: 431 }],
])("opening %#", (text, opening) => {
  expect(readOpening(Buffer.from(text))).toMatchObject(opening);
});

test("messages that are encoded one by one come out whole, however they are cut", () => {
  fc.assert(
    fc.property(fc.array(fc.uint8Array()), fc.integer({ min: 1, max: 9 }), fc.boolean(), (messages, step, isFolded) => {
      const body = Buffer.from(messages.map((one) => Buffer.from(one).toString("base64")).join(isFolded ? "\r\n" : ""));
      const [decoder, pieces] = [new TunnelDecoder(), [] as Buffer[]];
      for (let at = 0; at < body.length; at += step) pieces.push(decoder.push(body.subarray(at, at + step)));
      expect(Buffer.concat(pieces)).toEqual(Buffer.concat(messages));
    }),
  );
  expect(() => new TunnelDecoder().push(Buffer.from("OPTIONS *"))).toThrow("base64");
});
