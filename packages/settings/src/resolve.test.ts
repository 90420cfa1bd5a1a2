import { writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { UsageError } from "@covey/runtime";
import fc from "fast-check";
import { expect, test } from "vitest";
import { scratchFolder } from "../../../test/support/scratch.ts";
import { resolveSettings } from "./resolve.ts";
import { DEFINITIONS } from "./schema.ts";

const NEEDED = { origin: "origin:7400", nats: "nats:4222", redis: "redis:6379" };

function saved(contents) {
  const file = join(scratchFolder(), "covey.yaml");
  writeFileSync(file, contents);
  return file;
}

const fromFile = (contents) => resolveSettings("member", { ...NEEDED, config: saved(contents) });

function mistake(resolve) {
  try {
    resolve();
  } catch (error) {
    expect(error).toBeInstanceOf(UsageError);
    return error.message;
  }
  return "accepted";
}

test("a flag beats a variable, which beats the file, which beats the default", () => {
  const config = saved("members: 4");
  const members = (flags, env) => resolveSettings("up", flags, env).members;
  expect(members({ config, members: "6" }, { COVEY_MEMBERS: "5" })).toBe(6);
  expect(members({ config }, { COVEY_MEMBERS: "5" })).toBe(5);
  expect(members({ config }, { COVEY_MEMBERS: "" })).toBe(4);
  expect(members({}, { COVEY_CONFIG: config })).toBe(4);
  expect(resolveSettings("up", {}, {}).cacheSize).toBe(2 ** 30);
});

test("every default is a value that its setting accepts", () => {
  for (const [, { kind, on }] of DEFINITIONS) {
    for (const text of Object.values(on)) if (typeof text === "string") expect(kind.parse(text)).toBeDefined();
  }
});

test("one file serves every command, with lists and any spelling of a key", () => {
  const config = saved("nats: [a:1, tls://b:2]\norigin: o:1\ncache_size: 2GiB\nhttpPort: 80\nredirect: no\nperiod: 5m");
  const settings = resolveSettings("member", { config });
  expect(settings).toMatchObject({ cacheSize: 2 ** 31, httpPort: 80, redirect: false });
  expect(settings.nats.map(String)).toEqual(["nats://a:1", "tls://b:2"]);
  expect(settings).not.toHaveProperty("period");
});

test.each([
  ["a byte-order mark", (text) => `\ufeff${text}`],
  ["Windows line ends", (text) => text.replaceAll("\n", "\r\n")],
  ["no-break spaces", (text) => text.replaceAll(" ", "\u00a0")],
  ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ["unmarked big-endian UTF-16", (text) => Buffer.from(text, "utf16le").swap16()],
])("a file saved with %s reads the same", (_, save) => {
  expect(fromFile(save("id: 007\ndata-dir: vidéos\n"))).toMatchObject({ id: "007", dataDir: "vidéos" });
});

test.each(["", "# nothing yet\n", "---\n", "id:\n", "id: null\ndata-dir: ~\n"])("the file %j sets nothing", (text) => {
  expect(fromFile(text)).toEqual(resolveSettings("member", NEEDED));
});

test("a path may begin with ~, which no shell expands in a file", () => {
  expect(fromFile("data-dir: ~/cache").dataDir).toBe(join(homedir(), "cache"));
});

test.each([
  [{ cacheSize: "10" }, {}, /^--cache-size: expected a size with a unit.*got "10"$/],
  [{}, { COVEY_HTTP_PORT: "70000" }, /^COVEY_HTTP_PORT \(--http-port\): expected 0 to 65535/],
  [{ origin: undefined }, {}, /^--origin is required \(or set COVEY_ORIGIN\)$/],
  [{ origin: "origin:74000" }, {}, /^--origin: expected HOST:PORT/],
  [{ host: "localhost:80" }, {}, /^--host: .*without a port/],
  [{ nats: "http://nats" }, {}, /^--nats: expected a URL that begins with nats:\/\//],
  [{ nats: "nats://ann:100%@nats" }, {}, /^--nats: expected .*percent-encoded/],
  [{ nats: "nats://ann:12/34@nats" }, {}, /^--nats: expected .*percent-encoded/],
  [{ config: "no-such.yaml" }, {}, /^--config no-such.yaml: .*no such file/],
])("the mistake in %j %j is named", (flags, env, message) => {
  expect(mistake(() => resolveSettings("member", { ...NEEDED, ...flags }, env))).toMatch(message);
});

test.each([
  ["block-size: 1GiB", /^block-size in .*covey.yaml: expected 1KiB to 16MiB/],
  ["cache-sise: 1GiB", /there is no setting "cache-sise"/],
  ["cache-size: 1GiB\ncacheSize: 2GiB", /cacheSize is set twice/],
  ["id: {a: b}", /id must be a plain value/],
  ["cache-size=1GiB", /expected lines of the form "setting: value"/],
  ["id: a\n  host: b", /line 1/],
  [Buffer.from("# à moi\nid: a\ndata-dir: vidéos", "latin1"), /data-dir .*save the file as UTF-8/],
])("the mistake in the file %j is named", (contents, message) => {
  expect(mistake(() => fromFile(contents))).toMatch(message);
});

test("no message shows any part of a password", () => {
  const punctuation = fc.string({ unit: fc.constantFrom(..."/,@:#?% \n"), maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom("http://", "nats://", ""), punctuation, (scheme, middle) => {
      const nats = `${scheme}ann:SECRET${middle}SECRET@host:port`;
      const message = mistake(() => resolveSettings("origin", { nats }));
      expect(message).toMatch(/^--nats: .*host:port/);
      expect(message).not.toContain("SECRET");
    }),
  );
  expect(mistake(() => fromFile("redis=redis://ann:SECRET@host: 6379"))).toMatch(/no setting "redis=redis:..\*+@host"/);
});

const sourcesOf = (source: string) => resolveSettings("origin", { ...NEEDED, library: ".", source }).source;

test.each(["hun#ter", "hun/ter", "hun?ter", "hun%ter", "12/hunter", "#hunter", "h@un/ter", "hun,a=b#ter"])(
  "a camera's password %s is said to need percent-encoding, and is not shown",
  (password) => {
    const message = mistake(() => sourcesOf(`gate=rtsp://admin:${password}@camera/live`));
    expect(message).toMatch(/^--source: .*percent-encoded.*got "gate=rtsp:\/\/\*\*\*@camera\/live"$/);
  },
);

test.each(["p@ss", "a,b=c", "12,b=c", "a:b c", "a,b=c:d"])("a camera's password %s is taken as typed", (password) => {
  const sources = [...(sourcesOf(`a=rtsp://one:554,b=rtsps://admin:${password}@two/live,c=ann:pw@three`) ?? [])];
  expect(sources.map(([path, url]) => [path, url.hostname, decodeURIComponent(url.password)])).toEqual([
    ["a", "one", ""],
    ["b", "two", password],
    ["c", "three", "pw"],
  ]);
});
