import { segmentSeconds, targetSeconds } from "../hls/cuts.ts";
import { leadSecondsOf } from "../hls/ladder.ts";
import type { Located } from "../hls/playlists.ts";
import type { TrackOutline } from "../pages/header.ts";

const ROLE_SCHEME = "urn:mpeg:dash:role:2011";
const CHANNELS_SCHEME = "urn:mpeg:dash:23003:3:audio_channel_configuration:2011";

type Listed = Located & { track: Partial<Pick<TrackOutline, "pages">> };
type Attributes = Record<string, string | number | undefined>;

/** A whole WebVTT file, with the film's own times. */
interface TextTrack {
  url: string;
  name: string;
  language: string;
  isForced: boolean;
  isSdh: boolean;
}

/**
 * A static MPD (ISO/IEC 23009-1) over the segments that HLS has. The ladder is as for `masterPlaylist`, and each note
 * becomes a comment.
 */
export function dashManifest(
  ladder: readonly (readonly Listed[])[],
  texts: readonly TextTrack[] = [],
  notes: readonly string[] = [],
): string {
  const sets = adaptationSets(ladder);
  const all = sets.flat();
  // A browser drops what lies before the period, and a key frame that an edit list hides must not go.
  const hiddenSeconds = Math.max(0, ...all.map((one) => (isVideo(one) ? -firstShownSeconds(one) : 0)));
  const endSeconds = Math.max(...ladder[0].map(({ track }) => track.endSeconds)) + hiddenSeconds;
  const longest = Math.max(
    ...all.map(({ startTicks, track }) => targetSeconds(segmentSeconds(startTicks, track.timescale))),
  );
  const period = [
    ...sets.flatMap((set, id) => {
      const isMain = set === sets.find(([other]) => other.track.kind === set[0].track.kind);
      return mediaSet(set, { id, selectionPriority: sets.length - id }, isMain, hiddenSeconds);
    }),
    ...texts.flatMap((text, i) => textSet(text, sets.length + i)),
  ];
  const attributes = {
    xmlns: "urn:mpeg:dash:schema:mpd:2011",
    profiles: "urn:mpeg:dash:profile:isoff-live:2011",
    type: "static",
    mediaPresentationDuration: `PT${Math.max(0, endSeconds).toFixed(3)}S`,
    minBufferTime: `PT${longest}S`,
  };
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    ...notes.map((note) => `<!-- ${escaped(note).replace(/-+/g, "-")} -->`),
    ...element("MPD", attributes, element("Period", { id: 0, start: "PT0S" }, period)),
  ];
  return `${lines.join("\n")}\n`;
}

/**
 * A player switches within a set, so the sizes of one picture in one codec share a set. Each codec of sound comes from
 * the first size that has it: a player that switched sound would pull a second file across the link for nothing.
 */
function adaptationSets(ladder: readonly (readonly Listed[])[]): Listed[][] {
  const sets = new Map<string, Listed[]>();
  const familyOf = (one: Listed): string => (isVideo(one) ? one.codec.slice(0, 4) : one.codec);
  for (const tracks of ladder) {
    for (const one of tracks) {
      const place = tracks.filter((other) => familyOf(other) === familyOf(one)).indexOf(one);
      const key = `${familyOf(one)} ${place}`;
      if (!sets.has(key)) sets.set(key, [one]);
      else if (isVideo(one)) sets.get(key)?.push(one);
    }
  }
  return [...sets.values()].sort(([a], [b]) => Number(isVideo(b)) - Number(isVideo(a)));
}

function mediaSet(set: readonly Listed[], own: Attributes, isMain: boolean, hiddenSeconds: number): string[] {
  const { kind, language } = set[0].track;
  return element("AdaptationSet", { ...own, contentType: kind, mimeType: `${kind}/mp4`, lang: known(language) }, [
    ...role(isMain ? "main" : "alternate"),
    ...set.flatMap((one, i) => representation(one, `${own.id}-${i}`, hiddenSeconds)),
  ]);
}

function representation(one: Listed, id: string, hiddenSeconds: number): string[] {
  const { track, folder, codec, channels, peakBitsPerSecond } = one;
  const [width, height] = [track.width, track.height].map(
    (pixels) => (isVideo(one) && Math.round(pixels)) || undefined,
  );
  const template = {
    timescale: track.timescale,
    presentationTimeOffset: Math.max(0, Math.round((leadSecondsOf(one) - hiddenSeconds) * track.timescale)),
    initialization: "init.mp4",
    media: "$Number$.m4s",
    startNumber: 0,
  };
  return element("Representation", { id, codecs: codec, bandwidth: Math.ceil(peakBitsPerSecond), width, height }, [
    ...(channels ? element("AudioChannelConfiguration", { schemeIdUri: CHANNELS_SCHEME, value: channels }) : []),
    `<BaseURL>${escaped(`${folder}/${track.id}/`)}</BaseURL>`,
    ...element("SegmentTemplate", template, element("SegmentTimeline", {}, timeline(one))),
  ]);
}

/** Segments of one length in a row share an element. */
function timeline(one: Listed): string[] {
  const { startTicks, decodeShift, compositionShift } = one;
  const runs: { d: number; r: number }[] = [];
  for (let segment = 1; segment < startTicks.length; segment++) {
    const [d, last] = [startTicks[segment] - startTicks[segment - 1], runs.at(-1)];
    if (last?.d === d) last.r++;
    else runs.push({ d, r: 0 });
  }
  const t = decodeShift + compositionShift + reorderTicks(one);
  return runs.flatMap(({ d, r }, i) => element("S", { t: i === 0 ? t : undefined, d, r: r || undefined }));
}

function textSet({ url, name, language, isForced, isSdh }: TextTrack, id: number): string[] {
  return element("AdaptationSet", { id, contentType: "text", mimeType: "text/vtt", lang: known(language) }, [
    `<Label>${escaped(name)}</Label>`,
    ...role(isForced ? "forced-subtitle" : isSdh ? "caption" : "subtitle"),
    ...element("Representation", { id: `${id}-0`, bandwidth: 256 }, [`<BaseURL>${escaped(url)}</BaseURL>`]),
  ]);
}

/** How long after its decode time a segment is first shown. The first key frame stands for all, up to a second. */
function reorderTicks({ track }: Listed): number {
  return Math.min(track.timescale, track.pages?.[0].keyTicks ?? 0);
}

function firstShownSeconds(one: Listed): number {
  return (reorderTicks(one) + one.track.shift) / one.track.timescale;
}

function isVideo({ track }: Listed): boolean {
  return track.kind === "video";
}

function known(language: string): string | undefined {
  return language === "und" ? undefined : language;
}

function role(value: string): string[] {
  return element("Role", { schemeIdUri: ROLE_SCHEME, value });
}

function element(name: string, attributes: Attributes, children: readonly string[] = []): string[] {
  const given = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const tag = name + given.map(([key, value]) => ` ${key}="${escaped(`${value}`)}"`).join("");
  return children.length > 0 ? [`<${tag}>`, ...children.map((line) => ` ${line}`), `</${name}>`] : [`<${tag}/>`];
}

function escaped(text: string): string {
  return text.replace(/\p{Cc}/gu, " ").replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`);
}
