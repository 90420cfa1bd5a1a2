import { type PcmLayout, pcmLayout } from "../codecs/pcm-layout.ts";
import { fullBox, ofType } from "../mp4/box.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { DescribedTrack } from "../mp4/media-index.ts";
import type { SampleEntry } from "../mp4/sample-entry.ts";
import { MAX_PAYLOAD_BYTES, type Payload, type RtpFormat } from "./payload.ts";

const MAX_CHANNELS = 64;
const MAX_SAMPLE_RATE = 768_000;
/** RFC 3551, section 4.2: the default length of a packet. */
const PACKET_SECONDS = 0.02;
const FULL_SCALE = 2 ** 31;
const G711 = { ulaw: { encoding: "PCMU", staticPayloadType: 0 }, alaw: { encoding: "PCMA", staticPayloadType: 8 } };

/** L16 (RFC 3551, section 4.5.11) for values of up to 16 bits, and L24 (RFC 3190) for wider ones. */
export function pcmFormat(track: DescribedTrack, entries: SampleEntry[]): RtpFormat {
  const layout = pcmLayout(entries[0]);
  const bytes = layout.bytes > 2 ? 3 : 2;
  return { encoding: `L${8 * bytes}`, ...sampled(track, entries, bytes, (sample) => toNetwork(sample, layout, bytes)) };
}

/** RFC 3551, section 4.5.14. The static payload types stand for 8 kHz mono alone. */
export function g711Format(track: DescribedTrack, entries: SampleEntry[]): RtpFormat {
  const { encoding, staticPayloadType } = entries[0].format === "ulaw" ? G711.ulaw : G711.alaw;
  const format = sampled(track, entries, 1, (sample) => sample);
  return { ...format, encoding, ...(format.clockRate === 8000 && format.channels === 1 && { staticPayloadType }) };
}

/** What all such formats share: a packet holds whole frames, and its timestamp is that of its first. */
function sampled(
  track: DescribedTrack,
  [{ sound, boxes }]: SampleEntry[],
  valueBytes: number,
  convert: (sample: Buffer) => Buffer,
): Omit<RtpFormat, "encoding"> {
  const [first, ...later] = track.entryRuns.map(({ entry }) => track.sampleEntries[entry]);
  if (later.some((other) => !other.equals(first))) throw new MediaError("malformed", "its set-up changes midway");
  // A sample entry has no room for a rate above 65,535.
  const [srat] = ofType(boxes, "srat");
  const clockRate = Math.round(srat ? fullBox(srat).fields.u32() : sound?.sampleRate || track.timescale);
  const channels = sound?.channels ?? 0;
  if (!(channels >= 1 && channels <= MAX_CHANNELS && clockRate >= 1 && clockRate <= MAX_SAMPLE_RATE))
    throw new MediaError("malformed", `it has ${channels} channels at ${clockRate} Hz`);

  const frameBytes = channels * valueBytes;
  const step = Math.min(Math.floor(MAX_PAYLOAD_BYTES / frameBytes), Math.ceil(clockRate * PACKET_SECONDS));
  const payloads = (sample: Buffer): Payload[] => {
    const bytes = convert(sample);
    const frames = Math.floor(bytes.length / frameBytes);
    return Array.from({ length: Math.ceil(frames / step) }, (_, i) => ({
      header: [],
      body: bytes.subarray(i * step * frameBytes, Math.min(frames, (i + 1) * step) * frameBytes),
      delayTicks: i * step,
    }));
  };
  return { clockRate, channels, isUnmarked: true, parameters: "", payloads };
}

/** As signed big-endian values of `width` bytes. The sample may be a view of a cached block, and is not changed. */
function toNetwork(sample: Buffer, { coding, bytes, isLittleEndian }: PcmLayout, width: number): Buffer {
  if (bytes === width && !isLittleEndian) return sample;
  const count = Math.floor(sample.length / bytes);
  if (bytes === 2) return Buffer.from(sample.subarray(0, 2 * count)).swap16();
  const out = Buffer.alloc(count * width);
  if (coding === "float") {
    const view = new DataView(sample.buffer, sample.byteOffset, sample.length);
    for (let i = 0; i < count; i++) {
      const value = bytes === 4 ? view.getFloat32(4 * i, isLittleEndian) : view.getFloat64(8 * i, isLittleEndian);
      const scaled = Math.round(value * FULL_SCALE) || 0;
      out.writeIntBE(Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, scaled)) >> 8, 3 * i, 3);
    }
    return out;
  }
  const [kept, flip] = [Math.min(bytes, width), coding === "unsigned" ? 0x80 : 0];
  for (let i = 0; i < count; i++)
    for (let byte = 0; byte < kept; byte++)
      out[i * width + byte] = sample[i * bytes + (isLittleEndian ? bytes - 1 - byte : byte)] ^ flip;
  return out;
}
