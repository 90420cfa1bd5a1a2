import fc from "fast-check";
import { expect, test } from "vitest";
import { readMultistatus } from "./share.ts";

const base = new URL("http://127.0.0.1/my%20dav/");
const response = (href: string, properties = "<d:getcontentlength>5</d:getcontentlength>") =>
  `<d:response><d:href>${href}</d:href><d:propstat><d:prop>${properties}</d:prop><d:status>HTTP/1.1 200 OK</d:status></d:propstat></d:response>`;
const read = (...responses: string[]) =>
  readMultistatus(`<d:multistatus xmlns:d="DAV:">${responses.join("")}</d:multistatus>`, base);

test("any name comes back, whether its href is a path or a URL", () => {
  const names = fc.string({ unit: "grapheme", minLength: 1 }).filter((name) => !name.includes("/"));
  fc.assert(
    fc.property(names, fc.constantFrom("", base.origin), (path, host) => {
      expect(read(response(`${host}/my%20dav/${encodeURIComponent(path)}`)).files).toMatchObject([{ path }]);
    }),
  );
});

test("a collection needs no slash, and what is outside the base is never a file or an empty listing", () => {
  const [folder, outside] = [response("/my dav/a", "<d:resourcetype><d:collection/></d:resourcetype>"), response("/b")];
  expect(read(folder, outside)).toEqual({ files: [], folders: ["a/"] });
  expect(() => read(outside)).toThrow("names nothing under");
});
