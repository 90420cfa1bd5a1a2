import { deflateSync } from "node:zlib";
import { expect, test } from "vitest";
import { buildIndex, matroskaOutline } from "../containers.ts";
import { renditionsOf } from "../hls/renditions.ts";
import { mediaSegment } from "../hls/segments.ts";
import { leftOutIn } from "../left-out.ts";
import type { Track } from "../mp4/media-index.ts";
import { decodeSeconds, presentationSeconds } from "../mp4/timeline.ts";
import { rtpFormat } from "../rtp/formats.ts";
import type { RtpFormat } from "../rtp/payload.ts";
import {
  audioTrack,
  block,
  cluster,
  element,
  encoding,
  group,
  matroska,
  stripping,
  track,
  unsized,
  videoTrack,
} from "../testing/matroska.ts";
import { sourceOf } from "../testing/movies.ts";
import { matroskaCues, matroskaTextTracks } from "./text-tracks.ts";

const indexOf = (file: Buffer) => buildIndex(sourceOf(file));
const each = <T>({ samples }: Track, value: (sample: number) => T) =>
  Array.from({ length: samples.count }, (_, i) => value(i));
const framesIn = (file: Buffer, one: Track) =>
  each(one, (i) => file.subarray(one.samples.offsets[i], one.samples.offsets[i] + one.samples.sizes[i]));
const shownMs = (one: Track) => each(one, (i) => Math.round(1000 * presentationSeconds(one, i)));
const picture = (ms: number, isKey = true, text = "frame") => block(1, ms, [Buffer.from(text)], isKey ? 0x80 : 0);

function randomBelow(seed: number) {
  let state = seed + Number(process.env.COVEY_TEST_SEED ?? 1);
  return (limit: number) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
}

test.each(["xiph", "fixed", "ebml"] as const)(
  "%s lacing gives each frame, and sound keeps the codec's pace",
  async (lacing) => {
    const below = randomBelow(7);
    const frames: Buffer[] = [];
    const clusters = Array.from({ length: 200 }, () => {
      const ms = Math.round((frames.length * 1024) / 44.1);
      const fixed = 1 + below(600);
      const sizeOf = () => (lacing === "fixed" ? fixed : [255, 510, 1 + below(600)][below(3)]);
      const laced = Array.from({ length: 1 + below(8) }, () => Buffer.alloc(sizeOf(), below(256)));
      frames.push(...laced);
      return cluster(ms, block(1, 0, laced, 0x80, lacing));
    });
    const file = matroska([audioTrack(1)], ...clusters);
    const [sound] = (await indexOf(file)).tracks;
    expect(framesIn(file, sound).map((frame, i) => frame.equals(frames[i]))).toEqual(frames.map(() => true));
    expect([...sound.samples.decodeTimes]).toEqual([...frames, 0].map((_, i) => 1024 * i));
    expect(rtpFormat(sound)).toMatchObject({ clockRate: 44_100, channels: 2 });
  },
);

test("a gap in the sound is kept", async () => {
  const blocks = [0, 23, 46, 500, 523].map((ms) => block(1, ms, [Buffer.of(1)]));
  const [sound] = (await indexOf(matroska([audioTrack(1)], cluster(0, ...blocks)))).tracks;
  expect(shownMs(sound)).toEqual([0, 23, 46, 500, 523]);
});

test("B-frames in block groups get decode times that rise and are never late", async () => {
  const times = [0, 160, 80, 40, 120, 200];
  const groups = times.map((ms, i) => group(1, ms, Buffer.of(i), ...(i % 5 ? [element(0xfb, 1)] : [])));
  const [video] = (await indexOf(matroska([videoTrack(1)], unsized(0x1f43b675, element(0xe7, 0), ...groups)))).tracks;
  expect(shownMs(video)).toEqual(times);
  expect(each(video, (i) => Math.round(1000 * decodeSeconds(video, i)))).toEqual([-80, -40, 0, 40, 80, 120]);
  expect([...video.samples.keys]).toEqual([1, 0, 0, 0, 0, 1]);
  expect(video.endSeconds).toBe(0.24);
});

test("a recording that starts late begins at 0, and runs on where its clock restarts", async () => {
  const clusters = [3_600_000, 3_600_080, 0].map((ms) => cluster(ms, picture(0), picture(40)));
  const [video] = (await indexOf(matroska([videoTrack(1)], ...clusters))).tracks;
  expect(shownMs(video)).toEqual([0, 40, 80, 120, 160, 200]);
});

test("a stripped header is put back in HLS and RTP", async () => {
  const blocks = block(1, 0, [Buffer.from("one"), Buffer.from("two")], 0x80, "fixed");
  const file = matroska([audioTrack(1, stripping(Buffer.from("> ")))], cluster(0, blocks));
  const index = await indexOf(file);
  const { header, payload } = mediaSegment(renditionsOf(index)[0], 0);
  expect(payload.map((part) => (Buffer.isBuffer(part) ? part : file.subarray(part.start, part.end))).join("")).toBe(
    "> one> two",
  );
  expect(header.readUInt32BE(header.length - 8)).toBe(8 + 10);
  expect(`${(rtpFormat(index.tracks[0]) as RtpFormat).payloads(Buffer.from("one"), 0)[0].body}`).toBe("> one");
});

test("the default track is the enabled one, and an unstated language is English", async () => {
  const tracks = [audioTrack(1, element(0x88, 0)), audioTrack(2, element(0x22b59c, "fre"))];
  const index = await indexOf(matroska(tracks, cluster(0, picture(0), block(2, 0, [Buffer.of(1)]))));
  expect(index.tracks).toMatchObject([
    { enabled: false, language: "eng" },
    { enabled: true, language: "fre" },
  ]);
});

test("after damage the film goes on from the next key frame, and the place is named", async () => {
  const before = matroska([videoTrack(1)], cluster(0, picture(0), picture(40, false)));
  const after = cluster(200, picture(0, false, "needs a lost frame"), picture(40), picture(80, false));
  const index = await indexOf(Buffer.concat([before, Buffer.alloc(100_000), after]));
  expect(shownMs(index.tracks[0])).toEqual([0, 40, 240, 280]);
  expect(leftOutIn(index.tags)).toEqual([`the file has bytes that are no Matroska element, at byte ${before.length}`]);
});

test("a file that is cut anywhere gives its whole frames or a cause", async () => {
  const file = matroska([videoTrack(1)], cluster(0, picture(0), picture(40)), cluster(80, picture(0)));
  for (let size = 0; size < file.length; size++) {
    const cut = file.subarray(0, size);
    const whole = `${cut}`.match(/frame/g) ?? [];
    if (whole.length > 0) expect(framesIn(cut, (await indexOf(cut)).tracks[0]).map(String)).toEqual([...whole]);
    else await expect(indexOf(cut)).rejects.toMatchObject({ name: "MediaError" });
  }
  expect(leftOutIn((await indexOf(file.subarray(0, -1))).tags)[0]).toContain("cut short");
});

test.each([
  ["video track 1 is encrypted", [videoTrack(1, encoding(element(0x5033, 1)))]],
  ["video track 1 (V_THEORA) is left out", [track(1, 1, "V_THEORA"), audioTrack(2)]],
  ["its set-up is missing", [track(1, 1, "V_MPEG4/ISO/AVC")]],
  ["the container has compressed its frames", [videoTrack(1, encoding(element(0x5034)))]],
  ["no number of its own", [videoTrack(1), audioTrack(1)]],
  ["no video or audio tracks", [track(1, 17, "S_TEXT/UTF8")]],
  ["more than 256 tracks", Array.from({ length: 257 }, (_, i) => audioTrack(i + 1))],
  ["more than 256 bytes stripped", [videoTrack(1, stripping(Buffer.alloc(257)))]],
])("a file is refused because: %s", async (cause, tracks) => {
  await expect(indexOf(matroska(tracks, cluster(0, picture(0))))).rejects.toThrow(cause);
});

test("a failure to read is not taken for damage", async () => {
  const file = matroska([videoTrack(1)], cluster(0, ...Array(2000).fill(picture(0))));
  const failure = new Error("the disk has gone");
  const read = (at: number, length: number) => (at > 8000 ? Promise.reject(failure) : sourceOf(file).read(at, length));
  await expect(buildIndex({ size: file.length, read })).rejects.toBe(failure);
});

test("tags about a track and hidden chapters are passed over", async () => {
  const tag = (targets: Buffer[], name: string, text: string) =>
    element(0x7373, element(0x63c0, ...targets), element(0x67c8, element(0x45a3, name), element(0x4487, text)));
  const atom = (seconds: number, title: string, ...more: Buffer[]) =>
    element(0xb6, element(0x91, seconds * 1e9), element(0x80, element(0x85, title)), ...more);
  const tags = [tag([element(0x63c5, 9)], "TITLE", "Stereo"), tag([element(0x68ca, 70)], "TITLE", "Ice")];
  const atoms = [atom(0, "Act", atom(5, "Scene")), atom(9, "Secret", element(0x98, 1))];
  const file = matroska(
    [videoTrack(1)],
    element(0x1254c367, ...tags, tag([], "DIRECTOR", "Åsa")),
    element(0x1043a770, element(0x45b9, atom(0, "Other cut")), element(0x45b9, element(0x45db, 1), ...atoms)),
  );
  expect(await matroskaOutline(sourceOf(file))).toEqual({
    durationSeconds: 0,
    tags: { show: "Ice", artist: "Åsa" },
    chapters: [
      { startSeconds: 0, title: "Act" },
      { startSeconds: 5, title: "Scene" },
    ],
  });
});

test("a text track is listed with its flags, and its compressed cues are found without a Cues element", async () => {
  const labels = [element(0x22b59d, "pt-BR"), element(0x55aa, 1), element(0x536e, "Signs")];
  const cue = group(2, 250, deflateSync("Olá"), element(0x9b, 1500));
  const source = sourceOf(
    matroska(
      [videoTrack(1), track(2, 17, "S_TEXT/UTF8", encoding(element(0x5034)), ...labels)],
      cluster(0, picture(0), cue),
    ),
  );
  expect(await matroskaTextTracks(source)).toMatchObject([
    { id: 2, codec: "S_TEXT/UTF8", language: "pt-BR", name: "Signs", isForced: true, isDefault: true },
  ]);
  expect(await matroskaCues(source, 2)).toEqual([
    { startSeconds: 0.25, endSeconds: 1.75, payload: Buffer.from("Olá") },
  ]);
});
