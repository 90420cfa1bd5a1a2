import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { readPage } from "./bucket.ts";
import { findCredentials } from "./credentials.ts";
import { locateBucket } from "./location.ts";

const page = (key: string, more = "") =>
  `<ListBucketResult>${more}<Contents><Key>${key}</Key><Size>5</Size><ETag>&quot;e&quot;</ETag></Contents></ListBucketResult>`;

test("any key comes back from a listing that escapes it as Amazon's does", () => {
  fc.assert(
    fc.property(fc.string({ unit: "grapheme" }), (path) => {
      const key = encodeURIComponent(`p/${path}`).replaceAll("%20", "+");
      const { files } = readPage(page(key, "<EncodingType>url</EncodingType>"), "p/");
      expect(files).toMatchObject([{ path, sizeBytes: 5, validators: { etag: '"e"' } }]);
    }),
  );
});

test("a server may escape nothing and give no token, but a web page is no listing", () => {
  expect(readPage(page("a+%20", "<IsTruncated>true</IsTruncated>"), "")).toMatchObject({
    files: [{ path: "a+%20" }],
    next: { marker: "a+%20" },
  });
  for (const text of ["<html/>", page("a").slice(0, -5)]) expect(() => readPage(text, "")).toThrow("well-formed");
});

test("the endpoint is the URL's, or else the setting's, or else the variable's", () => {
  const [setting, env] = [new URL("http://127.0.0.1:2"), { AWS_ENDPOINT_URL: "http://127.0.0.1:3" }];
  expect(locateBucket("s3://b/p?endpoint=http://127.0.0.1:1", setting, env).url.href).toBe("http://127.0.0.1:1/b/");
  expect(locateBucket("s3://b/p", setting, env)).toMatchObject({ url: { port: "2" }, prefix: "p/" });
  expect(locateBucket("s3://b", undefined, env)).toMatchObject({ url: { port: "3" }, prefix: "" });
  for (const bad of ["s3://", "s3://key:secret@b/p", "s3://b/../c", "s3://b?secret=1"])
    expect(() => locateBucket(bad, setting, env), bad).toThrow();
});

test("keys come from the variables or from a profile", () => {
  const folder = mkdtempSync(join(tmpdir(), "covey-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = { AWS_SHARED_CREDENTIALS_FILE: join(folder, "credentials") };
  expect(findCredentials(file).current()).toBeUndefined();
  const profile = (name: string) => `[${name}]\r\naws_access_key_id = ${name}\r\naws_secret_access_key=a/b=\r\n`;
  writeFileSync(file.AWS_SHARED_CREDENTIALS_FILE, `\ufeff${profile("default")}# a note\n${profile("other")}`);
  const both = { ...file, AWS_ACCESS_KEY_ID: "variable", AWS_SECRET_ACCESS_KEY: "s" };
  const found = [findCredentials(file), findCredentials(both), findCredentials(both, "other")];
  expect(found.map((each) => each.current()?.accessKeyId)).toEqual(["default", "variable", "other"]);
  expect(() => findCredentials(file, "none")).toThrow("the profile none");
  expect(() => findCredentials({ ...file, AWS_ACCESS_KEY_ID: "a" })).toThrow("together");
});
