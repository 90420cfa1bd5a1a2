import { ac3Sound } from "../codecs/ac3-config.ts";
import { syncFrames } from "../codecs/ac3-frames.ts";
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
    timedFrames(sample).flatMap(({ frame, delayTicks }): Payload[] => {
      const count = Math.ceil(frame.length / ROOM_BYTES);
      const parts = fragments(frame, HEADER_BYTES, (first) => [count > 1 ? fragmentType(frame, first) : WHOLE, count]);
      return parts.map((part, i) => ({ ...part, delayTicks, isMarked: i === count - 1 }));
    });
}

/**
 * A sample may hold several frames: those of other substreams, which play at the same time, and short ones, which
 * play in turn. Bytes that are no frame end it, since no decoder could use them.
 */
function timedFrames(sample: Buffer): { frame: Buffer; delayTicks: number }[] {
  let [at, delayTicks, nextTicks] = [0, 0, 0];
  return syncFrames(sample).map(({ sizeBytes, samples }) => {
    if (samples > 0) [delayTicks, nextTicks] = [nextTicks, nextTicks + samples];
    at += sizeBytes;
    return { frame: sample.subarray(at - sizeBytes, at), delayTicks };
  });
}
