import fc from "fast-check";
import { expect, test } from "vitest";
import { formatAccess } from "./access-log.ts";

const REQUEST = { address: "::ffff:10.0.0.7", method: "GET", protocol: "HTTP/1.1", status: 200, bytes: 5, beganMs: 0 };

test("signatures, tokens and passwords stay out", () => {
  const url = "rtsp://ann:SEC@RET@host/signed/17.SECRET/a.mp4/.query-SECRET/trackID=1?token=SECRET";
  const viewed = { path: "a b.mp4/./?id=SECRET", tree: "", madeFrom: "" };
  expect(formatAccess({ ...REQUEST, url, referer: url, viewed }, "m1", 1500, 1500).replace(/\w{12}$/, "HASH")).toBe(
    '10.0.0.7 - - [01/Jan/1970:00:00:00 +0000] "GET /a.mp4/trackID=1 HTTP/1.1" 200 5 "rtsp://host/a.mp4/trackID=1" "-" ' +
      "member=m1 seconds=1.500 viewing=/a%20b.mp4?HASH",
  );
});

test("no text from a viewer ends a field or a line", () => {
  const text = fc.string({ unit: fc.constantFrom(...'"\\\n\r \x1b\x85\u2028é😀/a') });
  fc.assert(
    fc.property(text, text, text, text, (method, url, referer, userAgent) => {
      const line = formatAccess({ ...REQUEST, method, url, referer, userAgent }, "m1", 0, 0);
      expect(line).toMatch(/^[ -~]+$/);
      expect(line).toMatch(/^[^"]+"[^" ]+ [^" ]+ HTTP\/1.1" 200 5 "[^"]+" "[^"]+" [^"]+$/);
    }),
    { seed: 1 },
  );
});
