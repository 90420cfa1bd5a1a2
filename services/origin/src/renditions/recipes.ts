import type { Picture, Probed } from "./probe.ts";

const AAC_BITS_PER_CHANNEL = 56_000;
const COMMON_SOUNDS = ["aac", "mp3"];
/** The key frames of a film that has no segments of its own to line up with. */
const EVERY_FOUR_SECONDS = "expr:gte(t,n_forced*4)";
/** A list of more times would not fit in one argument. */
const MAX_CUTS = 10_000;
const TONE_MAPPING =
  "zscale=t=linear:npl=100,format=gbrpf32le,zscale=p=bt709,tonemap=hable,zscale=t=bt709:m=bt709:r=tv";

export interface Original extends Probed {
  sizeBytes: number;
  /** If HLS can offer the file itself: when each segment of its picture begins, in seconds. Empty without a picture. */
  cuts?: number[];
  /** How many frames fit on the HLS timeline before its first is shown. */
  leadFrames?: number;
}

/** How to make one rendition. */
export interface Recipe {
  name: string;
  /** What it should come to at most. */
  bytes: number;
  /** ffmpeg's options for the output. */
  options: string[];
}

/** The renditions that a file should have, the quickest to make first. */
export function recipesFor(original: Original, heights: readonly number[], canToneMap: boolean): Recipe[] {
  const { picture, sounds, cuts, durationSeconds } = original;
  const soundBits = sounds.reduce((sum, { channels }) => sum + AAC_BITS_PER_CHANNEL * Math.min(2, channels), 0);
  const recipe = (name: string, pictureBits: number, options: string[]): Recipe => ({
    name,
    // The encoder's buffer allows two seconds more, and the tables take a little.
    bytes: Math.ceil((1.05 * (pictureBits + soundBits) * (durationSeconds + 2)) / 8),
    options: [...options, ...soundOptions(original), ...commonOptions(original)],
  });
  const isOffered = cuts !== undefined && (cuts.length > 0 || !picture);
  const lacksSound = sounds.some(({ codec }) => !isOffered || !COMMON_SOUNDS.includes(codec));
  const needsAac = lacksSound && (isOffered || !picture);
  const recipes = needsAac ? [recipe("aac", 0, [])] : [];
  if (!picture) return recipes;

  const playsAsItIs = isOffered && picture.isCommon;
  const ownBits = durationSeconds > 0 ? (8 * original.sizeBytes) / durationSeconds : Number.POSITIVE_INFINITY;
  for (const wanted of [...new Set(heights)].sort((a, b) => a - b)) {
    const isFullSize = wanted >= picture.height;
    const height = Math.max(2, 2 * Math.floor(Math.min(wanted, picture.height) / 2));
    if (isFullSize && playsAsItIs && ownBits < 2 * (bitsFor(height) + soundBits)) break;
    // A smaller picture must also be a smaller file than a frugal original.
    const bits = Math.ceil(Math.min(bitsFor(height), playsAsItIs ? 0.6 * ownBits : Number.POSITIVE_INFINITY));
    const filters = timingFilter(picture, cuts) + filtersFor(height, picture.isHdr && canToneMap);
    recipes.push(recipe(`${wanted}p`, bits, ["-vf", filters, ...pictureOptions(picture, bits, original)]));
    if (isFullSize) break;
  }
  return recipes;
}

/** The most that a picture of this height gets, in bits a second. */
function bitsFor(height: number): number {
  return 2_500_000 * (height / 720) ** 1.5;
}

/** ffmpeg reads a picture with negative composition offsets as beginning later than it does. */
function timingFilter({ startSeconds }: Picture, cuts: number[] | undefined): string {
  const lateSeconds = cuts?.length ? startSeconds - Math.max(0, cuts[0]) : 0;
  return lateSeconds > 0.002 ? `setpts=PTS-round(${lateSeconds.toFixed(6)}/TB),` : "";
}

function filtersFor(height: number, isToneMapped: boolean): string {
  const scale = `scale=w='max(2,2*round(${height}*dar/2))':h=${height}:out_range=tv,setsar=1`;
  return ["yadif=deint=interlaced", scale, ...(isToneMapped ? [TONE_MAPPING] : []), "format=yuv420p"].join(",");
}

function pictureOptions({ stream }: Picture, bits: number, { cuts, leadFrames = 2 }: Original): string[] {
  const kbit = Math.max(16, Math.round(bits / 1000));
  // B-frames make decoding run one or two frames ahead, and it cannot begin before the timeline does.
  const bFrames = leadFrames > 1 ? "" : leadFrames === 1 ? ":b-pyramid=none" : ":bframes=0";
  return [
    ...words(`-map 0:${stream} -c:v libx264 -preset veryfast -crf 23 -maxrate ${kbit}k -bufsize ${2 * kbit}k`),
    ...words(`-x264-params keyint=infinite:scenecut=0${bFrames} -forced-idr 1 -force_key_frames ${keyFramesAt(cuts)}`),
    // Every frame keeps its own time.
    ...words("-vsync vfr -enc_time_base:v -1"),
  ];
}

function keyFramesAt(cuts: number[] | undefined): string {
  if (!cuts?.length) return EVERY_FOUR_SECONDS;
  if (cuts.length > MAX_CUTS) return "source";
  // A little early, since the key frame is the first at or after its time.
  return cuts.map((seconds) => Math.max(0, seconds - 0.002).toFixed(3)).join(",");
}

function soundOptions({ sounds }: Original): string[] {
  return sounds.flatMap(({ stream, channels }, i) => {
    const kept = Math.min(2, channels);
    const format = `-ac:a:${i} ${kept} -ar:a:${i} 48000 -b:a:${i} ${kept * AAC_BITS_PER_CHANNEL}`;
    return words(`-map 0:${stream} -c:a:${i} aac ${format} -filter:a:${i} aresample=async=1`);
  });
}

function commonOptions({ cuts }: Original): string[] {
  const container = "-map_metadata:g -1 -map_chapters -1 -max_muxing_queue_size 4096 -movflags +faststart -f mp4";
  return [...(cuts ? ["-copyts"] : []), ...words(container)];
}

function words(text: string): string[] {
  return text.split(" ");
}
