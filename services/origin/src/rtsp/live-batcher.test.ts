import type { Media } from "@covey/rtsp";
import { expect, test } from "vitest";
import { LiveBatcher } from "./live-batcher.ts";

const MEDIA: Media = {
  kind: "video",
  payloadType: 96,
  encoding: "H264",
  clockRate: 90_000,
  parameters: "",
  control: "",
};
const [SPS, PPS, KEY, OTHER] = ["6742001e80", "6880", "6588", "4188"];

const send = (batcher: LiveBatcher, seconds: number, ...payloads: string[]) =>
  payloads
    .flatMap((hex, i) =>
      batcher.push({
        track: 0,
        time: 90_000 * seconds,
        marker: i === payloads.length - 1,
        payload: Buffer.from(hex, "hex"),
      }),
    )
    .map(({ beginsWithKey, packets }) => [
      beginsWithKey,
      ...packets.slice(0, 3).map(({ payload }) => payload.toString("hex")),
    ]);

test("a newcomer starts at the top of a key frame that spans batches", () => {
  const batcher = new LiveBatcher([MEDIA]);
  send(batcher, 0, SPS, PPS);
  expect(send(batcher, 1, "7c8500", ...Array(511).fill("7c0500"), "7c4500")).toEqual([
    [true, SPS, PPS, "7c8500"],
    [false, "7c4500"],
  ]);
});

test("parameter sets outlast a reconnection, and are repeated where there are no key frames", () => {
  const earlier = new LiveBatcher([MEDIA]);
  send(earlier, 0, SPS, PPS, KEY);
  const batcher = new LiveBatcher([MEDIA], earlier);
  expect(send(batcher, 1, KEY)).toEqual([[true, SPS, PPS, KEY]]);
  expect(send(batcher, 2, OTHER)).toEqual([[false, OTHER]]);
  expect(send(batcher, 7, OTHER)).toEqual([[false, SPS, PPS, OTHER]]);
});
