import { entryRunOf, type TrackInfo } from "../mp4/media-index.ts";
import { segmentSeconds, targetSeconds } from "./cuts.ts";
import type { Rendition } from "./renditions.ts";

const HEADER = ["#EXTM3U", "#EXT-X-VERSION:7"];

type Listed = Rendition<TrackInfo>;

/** A track whose own playlist is `FOLDER/ID/index.m3u8`. */
export type Located = Listed & { folder: string };

/** RFC 8216, section 4.3.4. A ladder has the tracks of each size of one film, in the order to offer them. */
export function masterPlaylist(ladder: readonly (readonly Located[])[]): string {
  const rungs = ladder.map((tracks, place) => tagsOf(tracks, place === 0 ? "" : `-${place}`));
  // Variants first: ffmpeg numbers streams as it meets them, and players start with the first.
  const tags = [...rungs.flatMap(({ variants }) => variants), ...rungs.flatMap(({ alternatives }) => alternatives)];
  return `${[...HEADER, ...tags].join("\n")}\n`;
}

/** The suffix keeps this size's groups apart from the others'. */
function tagsOf(renditions: readonly Located[], suffix: string): { variants: string[]; alternatives: string[] } {
  const uriOf = ({ folder, track }: Located): string => `${folder}/${track.id}/index.m3u8`;
  const [videos, audios] = ["video", "audio"].map((kind) => renditions.filter(({ track }) => track.kind === kind));
  const variants: string[] = [];
  const alternatives: string[] = [];

  /** The lead is in the variant's own playlist, which a tag says by naming none. */
  const addGroup = (type: string, name: string, members: readonly Located[], lead: Located): string => {
    const id = name + suffix;
    for (const [i, member] of members.entries()) {
      const { language, enabled, kind } = member.track;
      const isDefault = i === 0 && (enabled || !renditions.some(({ track }) => track.kind === kind && track.enabled));
      const attributes = [
        `TYPE=${type},GROUP-ID="${id}"`,
        // By their places, so that the same languages in two codecs get the same names.
        language === "und" ? `NAME="Track ${i + 1}"` : `NAME="${language} (track ${i + 1})",LANGUAGE="${language}"`,
        ...(member.channels ? [`CHANNELS="${member.channels}"`] : []),
        isDefault ? "DEFAULT=YES,AUTOSELECT=YES" : "DEFAULT=NO",
        ...(member === lead ? [] : [`URI="${uriOf(member)}"`]),
      ];
      alternatives.push(`#EXT-X-MEDIA:${attributes.join(",")}`);
    }
    return `${type}="${id}"`;
  };

  // A variant for each audio codec, since a player shuns a variant that names any codec which it lacks.
  const soundGroups = [...new Set(audios.map(({ codec }) => codec))].map((codec) =>
    audios.filter((audio) => audio.codec === codec),
  );
  const angles = videos.filter(({ codec }) => codec.slice(0, 4) === videos[0].codec.slice(0, 4));
  const videoGroup = angles.length > 1 ? [addGroup("VIDEO", "video", angles, videos[0])] : [];
  for (const [i, sounds] of (soundGroups.length > 0 ? soundGroups : [[]]).entries()) {
    const lead = videos[0] ?? sounds[0];
    const peak = (group: readonly Listed[]): number => Math.max(0, ...group.map((one) => one.peakBitsPerSecond));
    const codecs = new Set([...angles, ...sounds].map(({ codec }) => codec));
    const { width, height } = lead.track;
    const attributes = [
      `BANDWIDTH=${Math.ceil(peak(angles) + peak(sounds))},CODECS="${[...codecs].join(",")}"`,
      ...(videos[0] && width >= 1 && height >= 1 ? [`RESOLUTION=${Math.round(width)}x${Math.round(height)}`] : []),
      ...videoGroup,
      ...(sounds.some((sound) => sound !== lead) ? [addGroup("AUDIO", `audio${i}`, sounds, lead)] : []),
    ];
    variants.push(`#EXT-X-STREAM-INF:${attributes.join(",")}`, uriOf(lead));
  }
  return { variants, alternatives };
}

/** Its segments are `N.m4s`, beside it and its init segments. All of a title's playlists have one target duration. */
export function mediaPlaylist(rendition: Listed, all: readonly Listed[]): string {
  const lines = [
    ...HEADER,
    `#EXT-X-TARGETDURATION:${Math.max(...all.map(lengthsOf).map(targetSeconds))}`,
    "#EXT-X-PLAYLIST-TYPE:VOD",
  ];
  let lastInit: string | undefined;
  for (const [segment, length] of lengthsOf(rendition).entries()) {
    const init = initNameOf(rendition, segment);
    if (init !== lastInit) lines.push(`#EXT-X-MAP:URI="${init}"`);
    lines.push(`#EXTINF:${length.toFixed(6)},\n${segment}.m4s`);
    lastInit = init;
  }
  return `${lines.join("\n")}\n#EXT-X-ENDLIST\n`;
}

/** Sound cannot bring its set-up in band, as a picture does, so a changed one has an init segment: `init-ENTRY.mp4`. */
function initNameOf({ track, starts }: Listed, segment: number): string {
  const entry = track.kind === "audio" ? track.entryRuns[entryRunOf(track, starts[segment])].entry : 0;
  return entry === 0 ? "init.mp4" : `init-${entry}.mp4`;
}

function lengthsOf({ startTicks, track }: Listed): number[] {
  return segmentSeconds(startTicks, track.timescale);
}
