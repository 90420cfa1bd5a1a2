import { truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startUp } from "./support/cluster.ts";
import { runCovey } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { noise } from "./support/http.ts";
import { scratchFolder } from "./support/scratch.ts";

function fileOf(contents: Buffer | string, size = contents.length) {
  const path = join(scratchFolder(), "wrong");
  writeFileSync(path, contents);
  truncateSync(path, size);
  return path;
}

const CONFIG = ["up", "--any-port", "--config"];
const TRACE = ["simulate", "placement", "--trace"];

test.each([
  ["a film", CONFIG, () => fileOf("", 3 * 2 ** 30), "over the limit of 256KiB"],
  ["a device without end", CONFIG, () => "/dev/zero", "over the limit of 256KiB"],
  ["a film", ["up", "--any-port", "--tls-cert"], () => fileOf("", 3 * 2 ** 30), "over the limit of 4MiB"],
  ["a film", TRACE, () => fileOf("", 3 * 2 ** 30), "over the limit of 256MiB"],
  ["a clip", TRACE, () => fileOf(noise(2 ** 20)), "it is not text"],
  ["one long line", TRACE, () => fileOf(`1,a\n${",".repeat(70_000)}`), "line 2: it is over the limit of 65536"],
  ["many lines", TRACE, () => fileOf("\n".repeat(5_000_001)), "limit of 5000000 lines"],
])("%s after covey %j is refused with the cause", async (_, args, file, cause) => {
  expect(await runCovey([...args, file()])).toEqual({ status: 2, stdout: "", stderr: expect.stringContaining(cause) });
});

test("a transcript of ten hours is searched, and descriptions past a limit cost their films nothing", async () => {
  const phrase = (i: number) =>
    `<AudioSegment><MediaTime><MediaRelTimePoint>PT${3 * i}S</MediaRelTimePoint></MediaTime>
       <TextAnnotation><FreeTextAnnotation>phrase w${i}x</FreeTextAnnotation></TextAnnotation></AudioSegment>`;
  const descriptions = {
    long: Array.from({ length: 12_000 }, (_, i) => phrase(i)).join("\n"),
    broken: `${"<a/>".repeat(50_000)}\n<b>`,
    tags: "<a/>".repeat(500_000),
    attributes: `<a ${[..."abcdefg"].map((name) => `${name}=""`).join(" ")}/>-`.repeat(400_000),
    bytes: " ".repeat(17 * 2 ** 20),
  };
  const film = clip({ seconds: 1, more: "-metadata title=Glaciers" });
  const files = Object.entries(descriptions).flatMap(([name, xml]) => [
    [`${name}.mp4`, film],
    [`${name}.xml`, Buffer.from(`<Mpeg7>${xml}</Mpeg7>`)],
  ]);
  const cluster = await startUp(Object.fromEntries(files), { members: 1 });
  const find = async (words: string) =>
    (await (await fetch(`${cluster.members[0].http}/api/search?q=${words}`)).json()).results;

  await expect.poll(() => find("glaciers"), { timeout: 60_000 }).toHaveLength(5);
  expect(await find("w11999x")).toMatchObject([{ path: "long.mp4", startSeconds: 35_997 }]);
  expect(cluster.log).toMatch(/broken.xml, line 2: Missing end tag/);
  expect(cluster.log).toMatch(/tags.xml, line 1: it is over the limit of 500000 tags/);
  expect(cluster.log).toMatch(/attributes.xml, it takes over 160MiB of memory/);
  expect(cluster.log).toMatch(/bytes.xml, it is over the limit of 16MiB/);
});
