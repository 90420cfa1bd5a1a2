import { indexSegment } from "./matroska/build-index.ts";
import { outlineOf } from "./matroska/outline.ts";
import { openSegment, startsLikeMatroska } from "./matroska/segment.ts";
import { buildIndex as indexMp4 } from "./mp4/build-index.ts";
import type { Outline } from "./mp4/chapters.ts";
import { MediaError } from "./mp4/media-error.ts";
import type { ByteSource, MediaIndex } from "./mp4/media-index.ts";
import { textTrackTags } from "./mp4/text-tracks.ts";
import { noRest } from "./rest.ts";
import { listMatroskaText } from "./subtitles/matroska-text.ts";

/**
 * Indexes an MP4 or Matroska file, going by its bytes and not by its name. A fault in the file is a MediaError; an error
 * of `source` passes through.
 */
export async function buildIndex(source: ByteSource, rest = noRest): Promise<MediaIndex> {
  try {
    return await indexMp4(source);
  } catch (error) {
    if (!(error instanceof MediaError && error.reason === "not-mp4")) throw error;
  }
  if (!startsLikeMatroska(await source.read(0, Math.min(4, source.size))))
    throw new MediaError("not-mp4", "the file does not start like an MP4, QuickTime or Matroska file");
  const index = await indexSegment(await openSegment(source), rest);
  return { ...index, tags: { ...index.tags, ...textTrackTags(await listMatroskaText(source)) } };
}

/** From a Matroska file's headers alone. */
export async function matroskaOutline(source: ByteSource): Promise<Outline> {
  return outlineOf(await openSegment(source));
}
