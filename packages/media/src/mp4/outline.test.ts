import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { mp4Outline } from "./outline.ts";

test("a long film's length, tags and chapters are read without its sample tables", async () => {
  const folder = mkdtempSync(join(tmpdir(), "covey-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const chapter = (title: string, start: number) =>
    `[CHAPTER]\nTIMEBASE=1/1\nSTART=${start}\nEND=${start + 200}\ntitle=${title}\n`;
  writeFileSync(join(folder, "tags"), `;FFMETADATA1\ntitle=Walrus\n${chapter("One", 0)}${chapter("Two", 200)}`);
  const options = "-v error -f lavfi -i testsrc2=s=16x16:d=400 -i tags -map_metadata 1 -preset ultrafast";
  execFileSync("ffmpeg", `${options} -movflags disable_chpl a.mp4`.split(" "), { cwd: folder });
  const file = readFileSync(join(folder, "a.mp4"));
  let readBytes = 0;
  const read = async (offset: number, length: number) => {
    readBytes += length;
    return file.subarray(offset, offset + length);
  };
  expect(await mp4Outline({ size: file.length, read })).toMatchObject({
    durationSeconds: 400,
    tags: { title: "Walrus" },
    chapters: [{ title: "One" }, { title: "Two", startSeconds: 200 }],
  });
  expect(readBytes).toBeLessThan(12_000);
});
