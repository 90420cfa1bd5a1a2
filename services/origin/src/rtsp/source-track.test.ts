import { type Media, writeRtpHeader } from "@covey/rtsp";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SourceTrack } from "./source-track.ts";

const MEDIA: Media = {
  kind: "video",
  payloadType: 96,
  encoding: "H264",
  clockRate: 90_000,
  parameters: "",
  control: "",
};
type Sender = { ssrc: number; sequence: number; timestamp: number };
const FIRST: Sender = { ssrc: 1, sequence: 65_530, timestamp: 2 ** 32 - 9000 };

/** Reads 40 pictures of one packet from each sender, and gives their numbers and times. */
function read(sendersOf: (picture: number) => Sender[], isLive = true) {
  const track = new SourceTrack(MEDIA, 0, isLive);
  return Array.from({ length: 40 }, (_, i) =>
    sendersOf(i).flatMap(({ ssrc, sequence, timestamp }) => {
      const packet = Buffer.alloc(13);
      writeRtpHeader(packet, 0, {
        payloadType: 96,
        marker: true,
        ssrc,
        sequence: sequence + i,
        timestamp: timestamp + 3600 * i,
      });
      return track.read(packet, i / 25).map(({ number, time }) => [number, time]);
    }),
  ).flat();
}
const UNBROKEN = Array.from({ length: 40 }, (_, i) => [i, 3600 * i]);

test("a live track runs on unbroken when it restarts with any numbers and clock", () => {
  const restarted = fc.record({
    ssrc: fc.constantFrom(1, 2),
    sequence: fc.nat(65_535),
    timestamp: fc.integer({ min: 1e7, max: 4e9 }),
  });
  fc.assert(fc.property(restarted, (next) => void expect(read((i) => [i < 20 ? FIRST : next])).toEqual(UNBROKEN)));
});

test.each([true, false])("a new SSRC alone changes nothing, however often (live: %s)", (isLive) => {
  expect(read((i) => [{ ...FIRST, ssrc: i }], isLive)).toEqual(UNBROKEN);
});

test("a second sender is ignored while the first goes on", () => {
  expect(read(() => [FIRST, { ssrc: 2, sequence: 500, timestamp: 1e9 }])).toEqual(UNBROKEN);
});

test("stored video that restarts is an error", () => {
  expect(() => read((i) => [i < 20 ? FIRST : { ssrc: 2, sequence: 500, timestamp: 1e9 }], false)).toThrow("restarted");
});
