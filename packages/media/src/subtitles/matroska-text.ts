import { type MatroskaCue, matroskaCues, matroskaTextTracks } from "../matroska/text-tracks.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { ByteSource } from "../mp4/media-index.ts";
import type { TextTrack } from "../mp4/text-tracks.ts";
import type { Rest } from "../rest.ts";
import { AssScript } from "./ass.ts";
import { CueList, checkSubtitleSize } from "./cues.ts";
import { decodeSubtitles } from "./encodings.ts";
import { type CueBody, fromTagged } from "./markup.ts";

/** A cue that gives no length lasts until the next, or this long. */
const OPEN_CUE_SECONDS = 5;

/** Given a track's set-up, what reads each of its cues. */
type Decoder = (codecPrivate: Buffer) => (text: string, cue: MatroskaCue) => CueBody;

const DECODERS: [codec: RegExp, Decoder][] = [
  [/^S_TEXT\/(UTF8|ASCII)$/, () => (text) => fromTagged(text)],
  [
    /^S_TEXT\/WEBVTT$/,
    () =>
      (text, { addition }) =>
        fromTagged(text, addition?.toString().split("\n", 1)[0]),
  ],
  [
    /^D_WEBVTT\/(SUBTITLES|CAPTIONS)$/,
    () => (text) => {
      const [_identifier, settings, ...lines] = text.split("\n");
      return fromTagged(lines.join("\n"), settings);
    },
  ],
  [
    /^S_(TEXT\/)?(ASS|SSA)$/,
    (codecPrivate) => {
      checkSubtitleSize(codecPrivate.length);
      const script = new AssScript().read(codecPrivate.toString().split(/[\r\n]+/));
      return (text) => script.fromBlock(text);
    },
  ],
];

const decoderOf = (codec: string): Decoder | undefined => DECODERS.find(([pattern]) => pattern.test(codec))?.[1];

/** Not those that are pictures, as from Blu-rays and DVDs. */
export async function listMatroskaText(source: ByteSource): Promise<TextTrack[]> {
  return (await matroskaTextTracks(source))
    .filter(({ codec }) => decoderOf(codec))
    .map((track) => ({
      ...track,
      name: track.name ?? "",
      isSdh: track.isForHearingImpaired || track.codec.endsWith("CAPTIONS"),
    }));
}

export async function readMatroskaText(source: ByteSource, id: number, rest: Rest): Promise<CueList> {
  const track = (await matroskaTextTracks(source)).find((found) => found.id === id);
  const decode = track && decoderOf(track.codec)?.(track.codecPrivate);
  if (!decode) throw new MediaError("malformed", "there is no such text track");
  const cues = await matroskaCues(source, id, rest);
  const list = new CueList();
  for (const [i, cue] of cues.entries()) {
    await rest();
    const { startSeconds, payload } = cue;
    const next = cues[i + 1]?.startSeconds > startSeconds ? cues[i + 1].startSeconds : Number.POSITIVE_INFINITY;
    const endSeconds = cue.endSeconds ?? Math.min(next, startSeconds + OPEN_CUE_SECONDS);
    const [startMs, endMs] = [startSeconds, endSeconds].map((seconds) => Math.round(1000 * seconds));
    list.add({ startMs, endMs, ...decode(decodeSubtitles(payload), cue) }, `cue ${i + 1}`);
  }
  return list;
}
