import { demand, find, leadingBoxes, ofType } from "../mp4/box.ts";
import { readEdit } from "../mp4/edit-list.ts";
import { Fields } from "../mp4/fields.ts";
import { readFragments } from "../mp4/fragments.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { ByteSource } from "../mp4/media-index.ts";
import { SampleBudget, SampleList } from "../mp4/sample-list.ts";
import { readSampleTable } from "../mp4/sample-table.ts";
import { scanFile } from "../mp4/scan.ts";
import { listTimedText, type TimedText } from "../mp4/text-tracks.ts";
import { readMovieTimescale, readTrackHeaders } from "../mp4/track-header.ts";
import { type Cue, CueList, checkSubtitleSize, MAX_CUE_CHARACTERS } from "./cues.ts";
import { decodeSubtitles } from "./encodings.ts";
import { type CueBody, CueWriter, fromTagged } from "./markup.ts";

/** Such a sample only marks a gap between cues. */
const EMPTY_SAMPLE_BYTES = 2;
const READS_AT_ONCE = 8;

/** The cues of one of an MP4's text tracks. It reads the file's headers and that track's samples, and nothing else. */
export async function readTimedText(source: ByteSource, id: number): Promise<CueList> {
  const { track, samples, shiftMs } = await locateSamples(source, id);
  const { offsets, sizes, decodeTimes } = samples;
  checkSubtitleSize(sizes.reduce((sum, size) => sum + size, 0));
  const msOf = (sample: number): number => Math.round((1000 * decodeTimes[sample]) / track.timescale + shiftMs);
  const filled = [...sizes.keys()].filter((sample) => sizes[sample] > EMPTY_SAMPLE_BYTES);
  const list = new CueList();
  let showing: Cue[] = [];
  for (let first = 0; first < filled.length; first += READS_AT_ONCE) {
    const batch = filled.slice(first, first + READS_AT_ONCE);
    const read = await Promise.all(batch.map((sample) => source.read(offsets[sample], sizes[sample])));
    for (const [i, sample] of batch.entries()) {
      const [startMs, endMs, place] = [msOf(sample), msOf(sample + 1), `sample ${sample + 1}`];
      // A cue that overlaps another is repeated in each sample that it spans.
      showing = bodiesOf(track, read[i], (cause) => list.reject(place, cause)).map((body) => {
        const going = showing.find((cue) => cue.endMs === startMs && cue.text === body.text);
        const cue = Object.assign(going ?? { startMs, ...body }, { endMs });
        if (!going) list.add(cue, place);
        return cue;
      });
    }
  }
  return list;
}

async function locateSamples(source: ByteSource, id: number) {
  const { moov, moofs } = await scanFile(source);
  const track = listTimedText(moov).find((found) => found.id === id);
  if (!track) throw new MediaError("malformed", "there is no such text track");
  const budget = new SampleBudget(source.size);
  const begin = ({ trak, id, timescale }: Pick<TimedText, "trak" | "id" | "timescale">) => {
    const { shift } = readEdit(trak, readMovieTimescale(moov), timescale);
    return { id, timescale, shift, list: new SampleList(budget) };
  };
  const text = begin(track);
  readSampleTable(demand(track.trak, "mdia/minf/stbl"), undefined, text.list);

  // Fragments cut from a longer stream start late, and the index moves them back to 0.
  const mvex = find(moov, "mvex");
  const others = mvex
    ? readTrackHeaders(moov).map(({ trak, header }) => ({ trak, ...begin({ trak, ...header }) }))
    : [];
  for (const { trak, list } of others) readSampleTable(demand(trak, "mdia/minf/stbl"), undefined, list);
  if (mvex) readFragments(mvex, moofs, new Map([text, ...others].map(({ id, list }) => [id, list])), budget);
  const starts = others.map(({ list, shift, timescale }) => (list.startTicks + Math.min(shift, 0)) / timescale);
  const originSeconds = starts.length > 0 ? Math.max(0, Math.min(...starts)) : 0;
  const shiftMs = 1000 * ((text.shift + text.list.startTicks) / text.timescale - originSeconds);
  return { track, samples: text.list.finish(), shiftMs };
}

function bodiesOf({ format }: TimedText, sample: Buffer, reject: (cause: string) => void): CueBody[] {
  try {
    return format === "wvtt" ? webVttBodies(sample) : [styledBody(sample)];
  } catch (error) {
    if (!(error instanceof MediaError)) throw error;
    reject(error.message);
    return [];
  }
}

function webVttBodies(sample: Buffer): CueBody[] {
  return ofType(leadingBoxes(sample), "vttc")
    .slice(0, 64)
    .map((cue) => fromTagged(`${find(cue, "payl")?.body ?? ""}`, `${find(cue, "sttg")?.body ?? ""}`));
}

/** Plain text, and then runs of bold, italics and underlining by character. */
function styledBody(sample: Buffer): CueBody {
  const fields = new Fields(sample, "the text");
  const characters = [...decodeSubtitles(fields.bytes(fields.u16())).slice(0, MAX_CUE_CHARACTERS)];
  const faces = new Uint8Array(characters.length);
  const [styles] = ofType(leadingBoxes(fields.bytes()), "styl");
  for (let at = 2, from = 0; styles && at + 12 <= styles.body.length; at += 12) {
    const end = styles.body.readUInt16BE(at + 2);
    faces.fill(styles.body[at + 6], Math.max(from, styles.body.readUInt16BE(at)), end);
    from = Math.max(from, end);
  }
  const out = new CueWriter();
  for (let start = 0, end = 0; start < characters.length; start = end) {
    while (faces[end] === faces[start]) end++;
    for (const [bit, tag] of [..."biu"].entries()) out.style(tag, Boolean(faces[start] & (1 << bit)));
    out.text(characters.slice(start, end).join(""));
  }
  return out.finish();
}
