import { expect } from "vitest";
import type { Track } from "../mp4/media-index.ts";
import { rtpFormat } from "../rtp/formats.ts";
import { packetize } from "../rtp/packetize.ts";
import { MAX_PACKET_BYTES, RTP_HEADER_BYTES } from "../rtp/payload.ts";

/** Packetizes, checks what holds for every payload format, and gives the payloads of each sample. */
export function payloadsOf(track: Track, samples: Buffer[], firstSample = 0): Buffer[][] {
  const format = rtpFormat(track);
  if ("refusal" in format) throw new Error(format.refusal);
  const run = packetize(format, firstSample, samples);
  expect([run.offsets[0], run.offsets[run.count]]).toEqual([0, run.bytes.buffer.byteLength]);

  const payloads = samples.map((): Buffer[] => []);
  for (let i = 0; i < run.count; i++) {
    const packet = run.bytes.subarray(run.offsets[i], run.offsets[i + 1]);
    const marker = format.isUnmarked || run.samples[i + 1] === run.samples[i] ? "00" : "80";
    expect(packet.toString("hex", 0, RTP_HEADER_BYTES)).toBe(`80${marker}${"00".repeat(10)}`);
    expect(packet.length).toBeLessThanOrEqual(MAX_PACKET_BYTES);
    payloads[run.samples[i] - firstSample].push(packet.subarray(RTP_HEADER_BYTES));
  }
  return payloads;
}

/** Bytes in which a misplaced slice shows. */
export function pattern(length: number): Buffer {
  return Buffer.from(Array.from({ length }, (_, i) => i % 251));
}
