import type { SubtitleLabel } from "../mp4/text-tracks.ts";

const GROUP = "subtitles";
const SDH = "public.accessibility.transcribes-spoken-dialog,public.accessibility.describes-music-and-sound";

/** Adds a group of subtitle renditions to every variant of a master playlist (RFC 8216, section 4.3.4.1). */
export function withSubtitles(master: string, tracks: readonly (SubtitleLabel & { uri: string })[]): string {
  if (tracks.length === 0) return master;
  const chosen = tracks.find(({ isDefault }) => isDefault);
  const kindOf = ({ language, isForced, isSdh }: SubtitleLabel): string => `${language} ${isForced} ${isSdh}`;
  const yesIf = (holds: boolean): string => (holds ? "YES" : "NO");
  const renditions = tracks.map((track) => {
    // A player must be able to tell apart those that it may choose by itself.
    const alike = tracks.filter((other) => kindOf(other) === kindOf(track));
    const attributes = [
      `TYPE=SUBTITLES,GROUP-ID="${GROUP}",NAME="${track.name}"`,
      ...(track.language === "und" ? [] : [`LANGUAGE="${track.language}"`]),
      `DEFAULT=${yesIf(track === chosen)}`,
      `AUTOSELECT=${yesIf(track === (alike.find((other) => other === chosen) ?? alike[0]))}`,
      `FORCED=${yesIf(track.isForced)}`,
      ...(track.isSdh ? [`CHARACTERISTICS="${SDH}"`] : []),
      `URI="${track.uri}"`,
    ];
    return `#EXT-X-MEDIA:${attributes.join(",")}\n`;
  });
  return master.replace(/^#EXT-X-STREAM-INF:.*/gm, `$&,SUBTITLES="${GROUP}"`) + renditions.join("");
}

/** One segment, `0.vtt`, for the whole film. Subtitles may have a target duration of their own (section 6.2.4). */
export function subtitlePlaylist(durationSeconds: number): string {
  const lines = [
    "#EXTM3U",
    "#EXT-X-VERSION:7",
    `#EXT-X-TARGETDURATION:${Math.max(1, Math.ceil(durationSeconds))}`,
    "#EXT-X-PLAYLIST-TYPE:VOD",
    `#EXTINF:${durationSeconds.toFixed(6)},`,
    "0.vtt",
    "#EXT-X-ENDLIST",
  ];
  return `${lines.join("\n")}\n`;
}

/** Ties the times of a file that `writeWebVtt` made to those of a title's segments, which start late (section 3.5). */
export function subtitleSegment(webVtt: Buffer, leadSeconds: number): Buffer {
  const header = `WEBVTT\nX-TIMESTAMP-MAP=MPEGTS:${Math.round(90_000 * leadSeconds)},LOCAL:00:00:00.000`;
  return Buffer.concat([Buffer.from(header), webVtt.subarray("WEBVTT".length)]);
}
