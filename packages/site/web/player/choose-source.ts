import type { TitleView } from "../../src/api.ts";
import { Problem } from "../problems.ts";

/** "hls" is through hls.js, and "native" is HLS that the browser plays by itself. */
export type Way = "hls" | "native" | "file";

const CODEC_NAMES: [RegExp, string][] = [
  [/^avc/, "H.264"],
  [/^(hvc|hev)/, "H.265 (HEVC)"],
  [/^av01/, "AV1"],
  [/^vp09/, "VP9"],
  [/^mp4v/, "MPEG-4 Part 2"],
  [/^ac-3/, "Dolby Digital (AC-3)"],
  [/^ec-3/, "Dolby Digital Plus (E-AC-3)"],
  [/^mp4a\.40/, "AAC"],
];

const sources = window.MediaSource ?? (window as { ManagedMediaSource?: typeof MediaSource }).ManagedMediaSource;
const playsAsFile = (type: string): boolean => document.createElement("video").canPlayType(type) !== "";
const playsInHls = (type: string): boolean => sources?.isTypeSupported(type) ?? playsAsFile(type);

/** Whether some codec of a list passes a test. An empty list asks nothing. */
function hasOne(codecs: string[], plays: (type: string) => boolean): boolean {
  // Browsers know MP3 by its own type alone.
  const typeOf = (codec: string) =>
    /^mp4a\.(6b|69|40\.34)$/i.test(codec) ? "audio/mpeg" : `video/mp4; codecs="${codec}"`;
  return codecs.length === 0 || codecs.map(typeOf).some(plays);
}

/** The ways that may play a title here, best first. */
export function waysFor({ hls, file, codecs, hasSizes }: TitleView): Way[] {
  const adaptive = sources ? "hls" : playsAsFile("application/vnd.apple.mpegurl") && "native";
  const [byHls, byFile]: Way[][] = [hls && adaptive ? [adaptive] : [], file ? ["file"] : []];
  if (hasSizes || !codecs) return [...byHls, ...byFile];
  const { video, audio, isWhole } = codecs;
  const hasLostAHalf = !isWhole && (video.length === 0 || audio.length === 0);
  const suitsHls = !hasLostAHalf && hasOne(video, playsInHls) && hasOne(audio, playsInHls);
  return suitsHls ? [...byHls, ...byFile] : [...byFile, ...byHls];
}

/**
 * A browser plays the half of a file that it understands, and says nothing of the other. Its word is taken only on the
 * common codecs, since it plays some others, such as VP8 and PCM, that it does not know by their names in MP4.
 */
export function missingCodec({ codecs }: TitleView): Problem | undefined {
  const isLacking = (list: string[]): boolean => list.every(nameOf) && !hasOne(list, playsAsFile);
  if (codecs && isLacking(codecs.video)) return new Problem("noPicture", namesOf(codecs.video));
  return codecs && isLacking(codecs.audio) ? new Problem("noSound", namesOf(codecs.audio)) : undefined;
}

/** The same for any other codec, judged from a file that has played for a moment. */
export function missingHalf({ kind, codecs }: TitleView, video: HTMLVideoElement): Problem | undefined {
  const mayHave = (list: string[] = []): boolean => list.length > 0 || !codecs?.isWhole;
  if (kind === "video" && mayHave(codecs?.video) && video.videoWidth === 0)
    return new Problem("noPicture", namesOf(codecs?.video));
  const decoded = video as { webkitAudioDecodedByteCount?: number; mozHasAudio?: boolean };
  const isSilent = decoded.webkitAudioDecodedByteCount === 0 || decoded.mozHasAudio === false;
  return isSilent && codecs && mayHave(codecs.audio) ? new Problem("noSound", namesOf(codecs.audio)) : undefined;
}

function nameOf(codec: string): string | undefined {
  return CODEC_NAMES.find(([pattern]) => pattern.test(codec))?.[1];
}

function namesOf(codecs: string[] = []): string {
  return codecs.map((codec) => nameOf(codec) ?? codec).join(", ");
}
