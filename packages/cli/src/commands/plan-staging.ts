import { open } from "node:fs/promises";
import { LibraryClient } from "@covey/library";
import { buildIndex, decodeIndex, framesOf, type MediaIndex } from "@covey/media";
import { type Frames, STAGINGS } from "@covey/policy";
import { Reach } from "@covey/proto";
import { formatBytes, formatRate, messageOf, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { readFrameTrace } from "../input/frame-trace.ts";
import { percent, print, table } from "../output/text.ts";

const ORIGIN_SILENCE_MS = 20_000;

export async function staging(title: string | undefined, settings: Settings<"plan staging">): Promise<void> {
  const { trace, algorithm, origin } = settings;
  if ((trace === undefined) === (title === undefined)) throw new UsageError("give either --trace or a title");
  const frames: Frames & { framesPerSecond?: number } =
    title === undefined ? readFrameTrace(trace as string) : framesOf(await indexOf(title, origin));

  const sums = { totalBytes: 0, stagedBytes: 0, stagedKeyBytes: 0 };
  for (const [frame, bytes] of STAGINGS[algorithm](frames, settings).entries()) {
    sums.totalBytes += frames.sizes[frame];
    sums.stagedBytes += bytes;
    sums.stagedKeyBytes += frames.keys[frame] ? bytes : 0;
  }
  const row = (name: string, bytes: number) => [
    name,
    bytes,
    formatBytes(bytes),
    percent(bytes / (sums.totalBytes || 1)),
  ];
  const rows = [
    row("all frames", sums.totalBytes),
    row("staged", sums.stagedBytes),
    row("staged in key frames", sums.stagedKeyBytes),
  ];
  const link = frames.framesPerSecond
    ? `\n\nThe link carries ${formatRate(settings.rateBytesPerFrame * frames.framesPerSecond)}.`
    : "";
  print(
    settings,
    { algorithm, frames: frames.sizes.length, ...sums },
    () => table([algorithm, "bytes", "size", "share"], rows) + link,
  );
}

async function indexOf(title: string, origin: string | undefined): Promise<MediaIndex> {
  try {
    return await (origin ? fetchIndex(title, origin) : indexFile(title));
  } catch (error) {
    throw new UsageError(`${title}: ${messageOf(error)}`);
  }
}

async function indexFile(path: string): Promise<MediaIndex> {
  const file = await open(path).catch(() => {
    throw new Error("there is no such file here; for a title in a library, give --origin");
  });
  try {
    const read = async (offset: number, length: number): Promise<Buffer> =>
      (await file.read(Buffer.alloc(length), 0, length, offset)).buffer;
    return await buildIndex({ size: (await file.stat()).size, read });
  } finally {
    await file.close();
  }
}

async function fetchIndex(path: string, origin: string): Promise<MediaIndex> {
  const client = new LibraryClient(origin, ORIGIN_SILENCE_MS);
  try {
    const { title } = await client.getTitle(path);
    return await decodeIndex(await client.readIndex({ ...title, reach: Reach.UNSPECIFIED }));
  } finally {
    client.close();
  }
}
