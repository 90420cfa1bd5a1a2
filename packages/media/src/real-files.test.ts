import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { createFile, Log, MP4BoxBuffer } from "mp4box";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { publicFiles } from "../../../test/support/public-data.ts";
import { decodeIndex, encodeIndex, encodePagedIndex, presentationSeconds, rtpFormat, type Track } from "./index.ts";
import { clipMaker, H264, PICTURE, probe, TONE } from "./testing/clips.ts";
import { indexOf } from "./testing/movies.ts";

// mp4box complains of QuickTime boxes that play no part here.
vi.spyOn(Log, "error").mockReturnValue();

const makeClip = clipMaker();
const indexFile = (path: string) => indexOf(readFileSync(path));

type Stream = ReturnType<typeof probe>[number];

async function expectToAgreeWithOthers(path: string) {
  const index = await indexFile(path);
  const streams = probe(path);
  expect(index.tracks.map(({ id, kind }) => [id, kind])).toEqual(streams.map((s) => [Number(s.id), s.codec_type]));
  for (const encode of [encodeIndex, encodePagedIndex]) expect(await decodeIndex(await encode(index))).toEqual(index);

  const parsed = createFile();
  parsed.appendBuffer(MP4BoxBuffer.fromArrayBuffer(new Uint8Array(readFileSync(path)).buffer, 0));
  for (const [i, track] of index.tracks.entries()) {
    expectSamePackets(track, streams[i]);
    expectSameCodec(track, streams[i]);
    // ffprobe adjusts decode times and takes partial sync samples for keys, so these are held against mp4box.
    const { count, decodeTimes, keys } = track.samples;
    const listed = parsed.getTrackSamplesInfo(track.id).slice(0, count);
    expect([...decodeTimes.subarray(0, count)]).toEqual(listed.map(({ dts }) => dts - listed[0].dts));
    expect([...keys]).toEqual(listed.map(({ is_sync }) => Number(is_sync)));
  }
}

/** Every packet that ffprobe shows has its place, size and time in the index, and no other is shown. */
function expectSamePackets(track: Track, stream: Stream) {
  const { offsets, sizes, compositionOffsets } = track.samples;
  const times = Array.from(sizes, (_, sample) => presentationSeconds(track, sample));
  const shownTimes = times.filter((time) => time >= 0 && time < track.endSeconds);
  const shown = stream.packets.filter((packet) => !packet.flags.includes("D"));
  expect(shownTimes.length).toBeLessThanOrEqual(shown.length);

  // ffmpeg may move a whole video track: back so that a cut starts at 0, or on by its most negative composition offset.
  const moves = [0, -Math.min(...shownTimes), -Math.min(...compositionOffsets) / track.timescale];
  const skews = shown.map((packet) => {
    const sample = offsets.indexOf(Number(packet.pos));
    expect(sizes[sample]).toBe(Number(packet.size));
    return Number(packet.pts_time) - times[sample];
  });
  const fits = (move: number) => skews.every((skew) => Math.abs(skew - move) < 0.001);
  expect(track.kind === "video" ? moves.some(fits) : fits(0)).toBe(true);
}

function expectSameCodec(track: Track, { codec_name, sample_rate, channels }: Stream) {
  const formats = new Map<string, object>([
    ["h264", { encoding: "H264", clockRate: 90_000 }],
    ["hevc", { encoding: "H265", clockRate: 90_000 }],
    ["mpeg4", { encoding: "MP4V-ES", clockRate: 90_000 }],
    ["mp3", { encoding: "MPA", clockRate: 90_000 }],
    ["opus", { encoding: "opus", clockRate: 48_000, channels: 2 }],
    ["ac3", { encoding: "ac3", clockRate: Number(sample_rate), channels }],
    ["eac3", { encoding: "eac3", clockRate: Number(sample_rate) }],
    ["aac", { encoding: "MPEG4-GENERIC", clockRate: Number(sample_rate), channels }],
  ]);
  expect(rtpFormat(track)).toMatchObject(formats.get(codec_name) ?? { refusal: expect.stringContaining("no RTP") });
}

describe("clips written by ffmpeg", () => {
  let plain: string[];
  beforeAll(() => {
    plain = ["-i", makeClip("plain.mp4", PICTURE, TONE, H264)];
  });

  test.each([
    ["moov last", "mp4", "-c copy"],
    ["moov first", "mp4", "-c copy -movflags faststart"],
    ["fragments", "mp4", "-c copy -movflags frag_keyframe+empty_moov"],
    ["a first fragment inside moov", "mp4", "-c copy -movflags frag_keyframe"],
    ["fragments based on moof", "mp4", "-c copy -movflags frag_keyframe+delay_moov+default_base_moof"],
    ["fragments with implied offsets", "mp4", "-c copy -movflags frag_keyframe+empty_moov+omit_tfhd_offset"],
    ["negative composition offsets", "mp4", "-c copy -movflags negative_cts_offsets"],
    ["a variable frame rate", "mp4", `${H264} -vf select=lt(mod(n\\,7)\\,3) -vsync vfr -an`],
    ["avc3", "mp4", "-c copy -tag:v avc3"],
    ["a timecode track and sound in a wave box", "mov", "-c copy -timecode 01:00:00:00"],
    ["hint tracks", "mp4", "-c copy -movflags rtphint"],
    ["a version 2 sound description", "mov", "-vn -ar 96000"],
    ["5.1 sound", "m4a", "-vn -ac 6"],
    ["a channel layout that has no number", "m4a", "-vn -af aformat=channel_layouts=hexagonal"],
    ["AC-3 in 5.1", "mp4", "-c:v mpeg4 -c:a ac3 -ac 6"],
    ["a codec with no RTP mapping", "mp4", "-vn -c:a alac"],
  ])("%s", async (_, extension, options) => {
    await expectToAgreeWithOthers(makeClip(`clip.${extension}`, plain, options));
  });

  test("a cut between key frames hides the frames before it", async () => {
    const path = makeClip("cut.mp4", "-ss 1.3", plain, "-c copy");
    await expectToAgreeWithOthers(path);
    const { tracks, durationSeconds } = await indexFile(path);
    expect(presentationSeconds(tracks[0], 0)).toBeLessThan(0);
    expect(durationSeconds).toBeCloseTo(0.7, 1);
  });

  test("audio that starts late keeps its place", async () => {
    const path = makeClip("late.mp4", plain, "-itsoffset 0.7", plain, "-map 0:v -map 1:a -c copy");
    await expectToAgreeWithOthers(path);
    expect((await indexFile(path)).durationSeconds).toBeCloseTo(2.7, 1);
  });

  test.each([
    ["pcm_s16le", 2],
    ["pcm_s24le", 3],
    ["pcm_mulaw", 1],
  ])("%s audio is indexed by the chunk", async (codec, frameBytes) => {
    const { samples, endSeconds } = (await indexFile(makeClip("pcm.mov", PICTURE, TONE, H264, `-c:a ${codec}`)))
      .tracks[1];
    expect(samples.count).toBeLessThan(200);
    expect(samples.sizes.reduce((sum, size) => sum + size)).toBe(2 * 48_000 * frameBytes);
    expect(endSeconds).toBe(2);
  });

  test.each([
    ["mp4", "faststart"],
    ["mp4", "use_metadata_tags"],
    ["mov", "faststart"],
  ])("tags and languages in %s with %s", async (extension, flags) => {
    const tags = "-metadata title=Été -metadata genre=Talk -metadata:s:a language=fra";
    const index = await indexFile(makeClip(`tags.${extension}`, plain, `-c copy -movflags ${flags}`, tags));
    expect(index.tags).toEqual({ title: "Été", genre: "Talk" });
    expect(index.tracks[0]).toMatchObject({ width: 96, height: 64, enabled: true });
    expect(index.tracks[1].language).toBe("fra");
  });

  test("an encrypted clip is refused", async () => {
    const key = "00".repeat(16);
    const options = `-c copy -encryption_scheme cenc-aes-ctr -encryption_key ${key} -encryption_kid ${key}`;
    await expect(indexFile(makeClip("secret.mp4", plain, options))).rejects.toMatchObject({ reason: "encrypted" });
  });
});

for (const path of publicFiles("mp4")) {
  test(basename(path), async () => {
    if (path.includes("ENCRYPTED")) await expect(indexFile(path)).rejects.toMatchObject({ reason: "encrypted" });
    else await expectToAgreeWithOthers(path);
  });
}
