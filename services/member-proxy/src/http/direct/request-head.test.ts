import { createServer } from "node:http";
import { duplexPair } from "node:stream";
import { setImmediate as turn } from "node:timers/promises";
import fc from "fast-check";
import { expect, test } from "vitest";
import { parsePlainRequest } from "./request-head.ts";

const NEXT = "GET /next HTTP/1.1\r\nHost: next\r\n\r\n";

/** The requests that Node's parser finds in some bytes, and whether it refused any. */
async function parseByNode(text) {
  const found = [];
  const server = createServer(({ method, url, headers }, response) =>
    found.push({ method, url, headers: { ...headers }, isLast: !response.shouldKeepAlive }),
  );
  server.on("clientError", () => found.push("refused"));
  const [client, socket] = duplexPair();
  server.emit("connection", socket);
  client.write(text, "latin1");
  await turn();
  socket.destroy();
  return found;
}

const lines = fc.oneof(
  fc.constantFrom(
    ...[
      "Range: bytes=0-1",
      "range:bytes=5-",
      "Accept: */*\t ",
      "X-Empty:",
      "Cookie: a=b",
      "constructor: 1",
      "TE: trailers",
    ],
    ...[
      "Connection: close",
      "Connection: Keep-Alive",
      "Connection: close, upgrade",
      "Proxy-Connection: close",
      "Host: b",
    ],
    ...[
      "Content-Length: 5",
      "content-length : 5",
      "Transfer-Encoding: chunked",
      "Upgrade: h2c",
      " folded",
      "Set-Cookie: a",
    ],
  ),
  fc.stringMatching(/^[a-zA-Z-]{1,8}:[ -~]{0,12}$/),
);
const noise = fc.constantFrom("\r", "\n", "\r\n", " ", "\t", "\0", ":", "\x7f", "\xa0", "#", "?", "%", "", "GET");
const requests = fc
  .tuple(
    fc.constantFrom("GET", "GET", "HEAD", "POST"),
    fc.stringMatching(/^\/[!-~]{0,20}$/),
    fc.array(lines, { maxLength: 3 }),
    fc.array(fc.tuple(fc.nat(), noise, fc.nat(1)), { maxLength: 2 }),
  )
  .map(([method, url, headers, slips]) =>
    slips.reduce(
      (text, [at, added, removed]) =>
        text.slice(0, at % text.length) + added + text.slice((at % text.length) + removed),
      [`${method} ${url} HTTP/1.1`, "Host: a", ...headers, "", ""].join("\r\n"),
    ),
  );

test("whatever it takes, Node reads the same, and finds the next request in the same place", async () => {
  let taken = 0;
  const agrees = fc.asyncProperty(requests, async (text) => {
    const head = parsePlainRequest(text);
    if (!head) return;
    taken++;
    const [first, ...rest] = await parseByNode(head.isLast ? text : text + NEXT);
    expect(first).toEqual(head);
    expect(rest).toEqual(head.isLast ? [] : [parsePlainRequest(NEXT)]);
  });
  await fc.assert(agrees, { numRuns: 5000 });
  expect(taken).toBeGreaterThan(500);
});

test("part of a request, or more than one, is left to Node", () => {
  for (let length = 0; length < NEXT.length; length++) expect(parsePlainRequest(NEXT.slice(0, length))).toBeUndefined();
  for (const more of ["G", "\r\n", NEXT]) expect(parsePlainRequest(NEXT + more)).toBeUndefined();
});
