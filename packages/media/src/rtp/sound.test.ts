import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { buildIndex } from "../containers.ts";
import type { Track } from "../mp4/media-index.ts";
import { encodePacketSample, packetTrack } from "../recording/packet-track.ts";
import { clipMaker, TONE } from "../testing/clips.ts";
import { box, bytes, hex, rows, sourceOf, trackOf } from "../testing/movies.ts";
import { pattern } from "../testing/packets.ts";
import { rtpFormat } from "./formats.ts";
import { packetize } from "./packetize.ts";
import { MAX_PACKET_BYTES, RTP_HEADER_BYTES } from "./payload.ts";

const makeClip = clipMaker();
const soundTrack = (format: string, ...boxes: Buffer[]) => {
  const entry = box(format, Buffer.alloc(16), hex("0002 0010"), 0, 48_000 * 2 ** 16, ...boxes);
  return trackOf({ handler: "soun", stsd: rows("stsd", [entry]) });
};

function send(track: Track, samples: Buffer[]) {
  const format = rtpFormat(track);
  if ("refusal" in format) throw new Error(format.refusal);
  const run = packetize(format, 0, samples);
  const packets = Array.from({ length: run.count }, (_, i) => {
    const packet = run.bytes.subarray(run.offsets[i], run.offsets[i + 1]);
    expect(packet.length).toBeLessThanOrEqual(MAX_PACKET_BYTES);
    const ticks = Math.round((run.delays?.[i] ?? 0) * format.clockRate);
    return { marker: packet[1] >> 7, ticks, payload: packet.subarray(RTP_HEADER_BYTES) };
  });
  return { format, packets };
}

async function sendClip(name: string, options: string) {
  const path = makeClip(name, TONE, "-t 0.2", options);
  const file = readFileSync(path);
  const [track] = (await buildIndex(sourceOf(file))).tracks;
  const samples = Array.from(track.samples.offsets, (at, i) => file.subarray(at, at + track.samples.sizes[i]));
  return { path, samples, ...send(track, samples) };
}

test.each([
  ["ac3 -b:a 192k", ["0001"]],
  ["ac3 -b:a 192k -ar 44100", ["0001"]],
  ["ac3 -b:a 448k", ["0102", "0302"]],
  ["ac3 -b:a 640k", ["0202", "0302"]],
  ["ac3 -b:a 640k -ar 32000", ["0203", "0303", "0303"]],
  ["eac3 -b:a 192k", ["0001"]],
  ["eac3 -b:a 640k", ["0102", "0102"]],
])("each frame of %s goes behind the headers %j, and its last packet is marked", async (codec, headers) => {
  const { samples, packets } = await sendClip("dolby.mp4", `-c:a ${codec}`);
  expect(packets.map(({ payload, marker, ticks }) => [payload.toString("hex", 0, 2), marker, ticks])).toEqual(
    samples.flatMap(() => headers.map((header, i) => [header, Number(i === headers.length - 1), 0])),
  );
  expect(Buffer.concat(packets.map(({ payload }) => payload.subarray(2))).equals(Buffer.concat(samples))).toBe(true);
});

test("E-AC-3 frames of one sample go apart: substreams at one time, and short frames in turn", async () => {
  // 100 bytes and three blocks each.
  const [lead, dependent, second] = ["00", "40", "08"].map((type) => bytes(hex(`0b77 ${type}31 2480`), pattern(94)));
  const frames = [lead, dependent, second, lead, dependent, second];
  const { format, packets } = send(await soundTrack("ec-3"), [Buffer.concat(frames)]);
  expect([format.encoding, format.clockRate, format.channels]).toEqual(["eac3", 48_000, undefined]);
  expect(packets).toEqual(
    frames.map((frame, i) => ({ marker: 1, ticks: i < 3 ? 0 : 768, payload: bytes(hex("0001"), frame) })),
  );
});

test("a damaged sample gives no more than its own bytes", async () => {
  const track = await soundTrack("ac-3");
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 5000 }), (rest) => {
      const sample = bytes(hex("0b77"), Buffer.from(rest));
      const sent = Buffer.concat(send(track, [sample]).packets.map(({ payload }) => payload.subarray(2)));
      expect(sent).toEqual(sample.subarray(0, sent.length));
    }),
  );
});

test.each([
  ["s16le", 16],
  ["s16be -ac 6", 16],
  ["s16le -ar 96000", 16],
  ["u8", 16],
  ["s8", 16],
  ["s24le -ac 2", 24],
  ["s24be", 24],
  ["s32le", 24],
  ["f32le", 24],
  ["f64be", 24],
  ["f32be -ar 96000", 24],
  ["s16le -f matroska", 16],
  ["u8 -f matroska", 16],
  ["s24le -ar 96000 -f matroska", 24],
  ["f32le -f matroska", 24],
])("PCM as %s goes as L%i, in whole frames that each have their time", async (kind, bits) => {
  const { path, format, packets, samples } = await sendClip("pcm.mov", `-c:a pcm_${kind}`);
  const wanted = readFileSync(makeClip("pcm.raw", ["-i", path], `-f s${bits}be`));
  expect([format.encoding, format.clockRate]).toEqual([`L${bits}`, kind.includes("96000") ? 96_000 : 48_000]);
  expect(Buffer.concat(packets.map(({ payload }) => payload)).equals(wanted)).toBe(true);
  const frameBytes = ((format.channels ?? 0) * bits) / 8;
  for (const [i, { ticks }] of packets.entries())
    if (ticks > 0) expect(ticks).toBe(packets[i - 1].ticks + packets[i - 1].payload.length / frameBytes);
  expect(packets.filter(({ ticks }) => ticks === 0)).toHaveLength(samples.length);
});

test("ISO's PCM says its width and byte order in a box, and the cached bytes stay as they were", async () => {
  const sample = hex("0102 0304");
  const { packets } = send(await soundTrack("ipcm", box("pcmC", 0, hex("0110"))), [sample]);
  expect([packets[0].payload, sample]).toEqual([hex("0201 0403"), hex("0102 0304")]);
  expect(rtpFormat(await soundTrack("ipcm", box("pcmC", 0, hex("0114"))))).toEqual({
    refusal: "PCM (ipcm) cannot be sent: it has signed values of 20 bits",
  });
});

test.each(["AC3", "eac3"])("recorded %s has the last fragment of a frame marked", (encoding) => {
  const sample = encodePacketSample([hex("0102 0b77"), hex("0102 0000")]);
  const format = { kind: "audio", payloadType: 97, encoding, clockRate: 48_000, parameters: "" } as const;
  const track = packetTrack(1, format, [{ offset: 0, size: sample.length, time: 0, isKey: true }]);
  expect(send(track, [sample]).packets.map(({ marker }) => marker)).toEqual([0, 1]);
});
