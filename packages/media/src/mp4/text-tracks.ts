import { type Box, children, demand, find, leadingBoxes, ofType } from "./box.ts";
import { MediaError } from "./media-error.ts";
import { entryFormat } from "./sample-entry.ts";
import { isChapterTrack, readClock, readPlacement, readSampleEntries } from "./track-header.ts";

const HANDLERS = new Set(["sbtl", "text", "subt"]);
/** 3GPP TS 26.245, QuickTime's format before it, and ISO/IEC 14496-30. */
const FORMATS = new Set(["tx3g", "text", "wvtt"]);
const ALL_SAMPLES_FORCED = 0x80;

/** An index lists text tracks among its tags, which every release passes on unread. Their cues are not in it. */
export const TEXT_TRACKS_TAG = "covey:text-tracks";
export const MAX_TEXT_TRACKS = 64;

/** What a viewer chooses a subtitle track by. */
export interface SubtitleLabel {
  /** BCP 47 or ISO 639-2, or "und". */
  language: string;
  /** What the file calls it, if anything. */
  name: string;
  isDefault: boolean;
  /** It has only what the film's own audience would not understand. */
  isForced: boolean;
  /** For the deaf and hard of hearing. */
  isSdh: boolean;
}

/** A subtitle track inside a film. */
export interface TextTrack extends SubtitleLabel {
  id: number;
}

/** A line for each track: its id, language, flags and name, between tabs. */
export function textTrackTags(tracks: readonly TextTrack[]): Record<string, string> {
  const lines = tracks.slice(0, MAX_TEXT_TRACKS).map(({ id, language, name, isDefault, isForced, isSdh }) => {
    const flags = `${isDefault ? "d" : ""}${isForced ? "f" : ""}${isSdh ? "h" : ""}`;
    return [id, language.replace(/[^\w-]/g, ""), flags, name.slice(0, 256).replace(/\s/g, " ")].join("\t");
  });
  return lines.length > 0 ? { [TEXT_TRACKS_TAG]: lines.join("\n") } : {};
}

export interface TimedText extends TextTrack {
  trak: Box;
  format: string;
  timescale: number;
}

/** Not those that name chapters. One whose header is damaged is left out, so that the film still plays. */
export function listTimedText(moov: Box): TimedText[] {
  const traks = ofType(children(moov), "trak");
  return traks.flatMap((trak) => {
    try {
      const found = describe(trak);
      return found && !isChapterTrack(trak, traks) ? found : [];
    } catch (error) {
      if (error instanceof MediaError) return [];
      throw error;
    }
  });
}

function describe(trak: Box): TimedText | undefined {
  if (!HANDLERS.has(demand(trak, "mdia/hdlr").body.toString("latin1", 8, 12))) return undefined;
  const [entry] = readSampleEntries(demand(trak, "mdia/minf/stbl/stsd"));
  const format = entry && entryFormat(entry);
  if (!FORMATS.has(format)) return undefined;
  const { id, enabled } = readPlacement(demand(trak, "tkhd"));
  const { timescale, language } = readClock(demand(trak, "mdia/mdhd"));
  const notes = leadingBoxes(find(trak, "udta")?.body ?? Buffer.alloc(0));
  const roles = ofType(notes, "kind", "tagc").map(({ body }) => body.toString("latin1"));
  return {
    id,
    trak,
    format,
    timescale,
    language: find(trak, "mdia/elng")?.body.toString("latin1", 4, 40) ?? language,
    name: ofType(notes, "name")[0]?.body.toString("utf8", 0, 1024) ?? "",
    isDefault: enabled,
    isForced: roles.some((role) => /forced/.test(role)) || (format === "tx3g" && entry[16] >= ALL_SAMPLES_FORCED),
    isSdh: roles.some((role) => /caption|describes-music-and-sound/.test(role)),
  };
}
