import { ac3Sound } from "../codecs/ac3-config.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { DescribedTrack } from "../mp4/media-index.ts";
import type { SampleEntry } from "../mp4/sample-entry.ts";
import { fragments, MAX_PAYLOAD_BYTES, type Payload, type RtpFormat } from "./payload.ts";

const HEADER_BYTES = 2;
const ROOM_BYTES = MAX_PAYLOAD_BYTES - HEADER_BYTES;
const CLOCK_RATES = [32_000, 44_100, 48_000];
const WHOLE = 0;
const AC3_FRAGMENT = { firstWithFiveEighths: 1, first: 2, later: 3 };
const EAC3_FRAGMENT = 1;

const SYNC_WORD = 0x0b77;
const SYNC_HEADER_BYTES = 6;
const MAX_FRAME_BYTES = 4096;
const LAST_AC3_VERSION = 10;
const DEPENDENT = 1;
const BLOCK_TICKS = 256;
/** By `fscod`, and by half of `frmsizecod`. */
const AC3_RATES = [48_000, 44_100, 32_000];
const AC3_KBITS = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384, 448, 512, 576, 640];

/** RFC 4184. */
export function ac3Format(_: DescribedTrack, entries: SampleEntry[]): RtpFormat {
  const typeOf = (frame: Buffer, isFirst: boolean): number => {
    if (!isFirst) return AC3_FRAGMENT.later;
    // The first five eighths have a checksum of their own, so a receiver can decode them if the rest is lost.
    return 8 * ROOM_BYTES >= 5 * frame.length ? AC3_FRAGMENT.firstWithFiveEighths : AC3_FRAGMENT.first;
  };
  const { channels } = ac3Sound(entries[0]);
  return { encoding: "ac3", clockRate: rateOf(entries), channels, parameters: "", payloads: payloadsBy(typeOf) };
}

/** RFC 4598, whose `rtpmap` has no channel count. */
export function eac3Format(_: DescribedTrack, entries: SampleEntry[]): RtpFormat {
  return { encoding: "eac3", clockRate: rateOf(entries), parameters: "", payloads: payloadsBy(() => EAC3_FRAGMENT) };
}

function rateOf(entries: SampleEntry[]): number {
  const [rate, ...later] = entries.map((entry) => ac3Sound(entry).sampleRate);
  if (later.some((other) => other !== rate)) throw new MediaError("malformed", "its sample rate changes midway");
  if (!CLOCK_RATES.includes(rate)) throw new MediaError("malformed", `RTP does not carry it at ${rate} Hz`);
  return rate;
}

/** A packet has one frame or one fragment, behind a type and the count of either. Each frame's last is marked. */
function payloadsBy(fragmentType: (frame: Buffer, isFirst: boolean) => number): RtpFormat["payloads"] {
  return (sample) =>
    syncFrames(sample).flatMap(({ frame, delayTicks }): Payload[] => {
      const count = Math.ceil(frame.length / ROOM_BYTES);
      const parts = fragments(frame, HEADER_BYTES, (first) => [count > 1 ? fragmentType(frame, first) : WHOLE, count]);
      return parts.map((part, i) => ({ ...part, delayTicks, isMarked: i === count - 1 }));
    });
}

/**
 * A sample may hold several frames: those of other substreams, which play at the same time, and short ones, which
 * play in turn. Bytes that are no frame end it, since no decoder could use them.
 */
function syncFrames(sample: Buffer): { frame: Buffer; delayTicks: number }[] {
  const frames = [];
  let [delayTicks, nextTicks] = [0, 0];
  for (let at = 0; at + SYNC_HEADER_BYTES <= sample.length && sample.readUInt16BE(at) === SYNC_WORD; ) {
    const { bytes, blocks, isLead } = readSyncHeader(sample.subarray(at));
    if (!(bytes >= SYNC_HEADER_BYTES && bytes <= MAX_FRAME_BYTES)) break;
    if (isLead) [delayTicks, nextTicks] = [nextTicks, nextTicks + blocks * BLOCK_TICKS];
    frames.push({ frame: sample.subarray(at, at + bytes), delayTicks });
    at += bytes;
  }
  return frames;
}

/** ETSI TS 102 366, sections 4.3 and E.1.2. The lead is independent substream 0. A size that is not listed is NaN. */
function readSyncHeader(frame: Buffer): { bytes: number; blocks: number; isLead: boolean } {
  const rateCode = frame[4] >> 6;
  if (frame[5] >> 3 <= LAST_AC3_VERSION) {
    const sizeCode = frame[4] & 0x3f;
    const words = Math.floor((AC3_KBITS[sizeCode >> 1] * 96_000) / AC3_RATES[rateCode]);
    return { bytes: 2 * (words + (rateCode === 1 ? sizeCode & 1 : 0)), blocks: 6, isLead: true };
  }
  return {
    bytes: 2 * ((frame.readUInt16BE(2) & 0x7ff) + 1),
    blocks: rateCode === 3 ? 6 : [1, 2, 3, 6][(frame[4] >> 4) & 3],
    isLead: frame[2] >> 6 !== DEPENDENT && (frame[2] & 0x38) === 0,
  };
}
