import { execFileSync } from "node:child_process";
import { open } from "node:fs/promises";
import { join } from "node:path";
import { buildIndex, encodePagedIndex, indexMemoryBytes, matroskaOutline } from "@covey/media";
import { test } from "vitest";
import { clip } from "../support/ffmpeg.ts";
import { scratchFolder } from "../support/scratch.ts";
import { type Figure, MIB, report } from "./harness.ts";

const CLIP_SECONDS = 60;

async function measure(hours: number, name = "long.mp4", more = "-b:a 16k") {
  const path = join(scratchFolder(), name);
  const loops = `${(hours * 3600) / CLIP_SECONDS - 1}`;
  execFileSync("ffmpeg", [
    "-v",
    "error",
    "-stream_loop",
    loops,
    "-i",
    clip({ seconds: CLIP_SECONDS, size: "32x32", more }),
    "-c",
    "copy",
    path,
  ]);
  const file = await open(path);
  const { size } = await file.stat();
  const runs = [];
  let readBytes = 0;
  const read = async (offset: number, length: number) => {
    readBytes += length;
    return (await file.read(Buffer.allocUnsafe(length), 0, length, offset)).buffer;
  };
  for (let run = 0; run < 5; run++) {
    readBytes = 0;
    const startMs = performance.now();
    const index = await buildIndex({ size, read });
    const stored = await encodePagedIndex(index);
    const headerBytes = index.headerRanges.reduce((sum, { start, end }) => sum + end - start, 0);
    runs.push({
      size,
      storedBytes: stored.length,
      ms: performance.now() - startMs,
      bytes: indexMemoryBytes(index),
      beyond: readBytes - headerBytes,
    });
  }
  readBytes = 0;
  if (name.endsWith(".mkv")) await matroskaOutline({ size, read });
  await file.close();
  return { ...runs.sort((a, b) => a.ms - b.ms)[2], outlineBytes: readBytes };
}

test("the time and memory that an index takes", async () => {
  const [short, long] = [await measure(3), await measure(30)];
  const figures: Figure[] = [
    { name: "3 hours: time", value: short.ms, unit: "ms", under: 1000 },
    { name: "3 hours: memory", value: short.bytes / MIB, unit: "MiB" },
    { name: "3 hours: read beyond the headers", value: short.beyond / 1024, unit: "KiB", under: 256 },
    { name: "30 hours: time", value: long.ms / short.ms, unit: "times", under: 15 },
    { name: "30 hours: memory", value: long.bytes / short.bytes, unit: "times", under: 11 },
  ];
  report("indexing: 25 frames a second with AAC, built and encoded; median of five", figures);
});

test("a two-hour Matroska file", async () => {
  const film = await measure(2, "long.mkv", "-b:v 2M -minrate 2M -maxrate 2M -bufsize 1M -x264-params filler=1");
  report("indexing: two hours of Matroska, from the page cache; median of five", [
    { name: "file", value: film.size / MIB, unit: "MiB" },
    { name: "time", value: film.ms, unit: "ms", under: 5000 },
    { name: "memory", value: film.bytes / MIB, unit: "MiB" },
    { name: "stored index", value: film.storedBytes / 1024, unit: "KiB" },
    { name: "read to describe it", value: film.outlineBytes / 1024, unit: "KiB", under: 64 },
  ]);
});
