import { startsLikeMatroska } from "../matroska/segment.ts";
import type { ByteSource } from "../mp4/media-index.ts";
import { MAX_TEXT_TRACKS, TEXT_TRACKS_TAG, type TextTrack } from "../mp4/text-tracks.ts";
import { noRest } from "../rest.ts";
import type { CueList } from "./cues.ts";
import { languageTag, tidyName } from "./labels.ts";
import { readMatroskaText } from "./matroska-text.ts";
import { readTimedText } from "./timed-text.ts";

/** Those that an index lists in its tags. */
export function textTracksIn(tags: Record<string, string>): TextTrack[] {
  return (tags[TEXT_TRACKS_TAG]?.split("\n", MAX_TEXT_TRACKS) ?? []).flatMap((line) => {
    const [id, language = "", flags = "", name = ""] = line.split("\t");
    if (!/^\d{1,10}$/.test(id)) return [];
    const [isDefault, isForced, isSdh] = [..."dfh"].map((flag) => flags.includes(flag));
    return {
      id: Number(id),
      language: languageTag(language) ?? "und",
      name: tidyName(name),
      isDefault,
      isForced,
      isSdh,
    };
  });
}

/** The cues of one of them. */
export async function readTextTrack(source: ByteSource, id: number, rest = noRest): Promise<CueList> {
  const isMatroska = startsLikeMatroska(await source.read(0, Math.min(4, source.size)));
  return isMatroska ? readMatroskaText(source, id, rest) : readTimedText(source, id);
}
