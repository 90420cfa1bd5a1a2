import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, expect, test, vi } from "vitest";
import { readFrameTrace } from "./frame-trace.ts";
import { readRequestTrace } from "./request-trace.ts";

const folder = mkdtempSync(join(tmpdir(), "covey-"));
afterAll(() => rmSync(folder, { recursive: true }));

function saved(contents: string | Buffer) {
  writeFileSync(join(folder, "trace"), contents);
  return join(folder, "trace");
}
const read = (contents: string | Buffer, warn = () => {}) => readRequestTrace(saved(contents), warn);
const titles = (lines: string[], warn?: () => void) => read(`${lines.join("\n")}\n`, warn).map(({ title }) => title);
const nginx = (url: string, status = 200, bytes = 500_000, more = "", minute = 10) =>
  `10.0.0.1 - - [31/Jan/2026:10:${minute}:00 +0100] "GET ${url} HTTP/1.1" ${status} ${bytes} "-" "a, b"${more}`;

test.each([
  "time,client,title\n1769850600,10.0.0.1,a",
  "title,time\na,1769850600",
  'Requests by video\n"Video ID";Client;Unix_Time\na;10.0.0.1;1769850600',
  "client\tvideo\ttime\n10.0.0.1\ta\t1769850600",
  "date,time,title\n2026-01-31,09:10:00,a",
  "stamp,client,title\n1769850600,10.0.0.1,a",
  "1769850600,a,b",
])("columns are found in %j", (text) => {
  expect(read(text)).toEqual([{ timeMs: 1_769_850_600_000, title: "a" }]);
});

test("only viewings count in nginx's log", () => {
  const viewings = [nginx("/media/a%20b.mp4?t=1"), nginx("/hls/b.mp4/index.m3u8", 302), nginx("/c/master.m3u8")];
  const ranges = ["0-", "0-1", "5000-", "-500"].map((range) => nginx("/d.mp4", 206, 90_000, ` "bytes=${range}"`));
  const others = ["/hls/b.mp4/index.m3u8?via=m1", "/hls/b.mp4/v-1/1/index.m3u8", "/c/720/index.m3u8", "/c/720/1.ts"];
  const noise = [nginx("/site.css"), nginx("/e.mp4", 404), nginx("/e.mp4").replace("GET", "HEAD")];
  expect(titles([...viewings, ...ranges, ...others.map((url) => nginx(url)), ...noise])).toEqual([
    "/a b.mp4",
    "/b.mp4",
    "/c/master.m3u8",
    "/d.mp4",
  ]);
});

test("with no ranges in the log, seeks are guessed and a warning says so", () => {
  const warn = vi.fn();
  const lines = [nginx("/b.mp4", 206, 2), ...[10, 11, 50].map((minute) => nginx("/a.mp4", 206, 90_000, "", minute))];
  expect(titles(lines, warn)).toEqual(["/a.mp4", "/a.mp4"]);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining("$http_range"));
});

test("a log may be gzipped or half written, but not damaged or without viewings", () => {
  expect(read(gzipSync(`${nginx("/a.mp4")}\n10.0.0.1 - - [31/J`))).toEqual([
    { timeMs: 1_769_850_600_000, title: "/a.mp4" },
  ]);
  expect(() => titles([nginx("/a.mp4"), "oops"])).toThrow("line 2: it is not in the combined log format");
  expect(() => titles([nginx("/site.css")])).toThrow("no viewings");
});

test.each(["2 P 40 1 161", "2\tP\t40\t1\u202f161", "2 P 1 120 5000"])(
  "the frame %j is refused with its line",
  (row) => {
    expect(() => readFrameTrace(saved(`frame type ms bytes\n1 I 0 9000\n${row}\n`))).toThrow(/line 3: .*two columns/);
  },
);
