import fc from "fast-check";
import { expect, test } from "vitest";
import { aacEntry, hex, rows, trackOf } from "../testing/movies.ts";
import { pattern, payloadsOf } from "../testing/packets.ts";
import { rtpFormat } from "./formats.ts";
import { MAX_PAYLOAD_BYTES } from "./payload.ts";

const trackWith = (config: string, sampleRate?: number) =>
  trackOf({ handler: "soun", stsd: rows("stsd", [aacEntry(hex(config), sampleRate)]) });

test("access units come back as they were, each fragment stating the whole size", async () => {
  const track = await trackWith("1190");
  const length = fc.oneof(fc.nat(8191), fc.constantFrom(0, 1384, 1385, 8191));
  fc.assert(
    fc.property(fc.array(length.map(pattern), { maxLength: 3 }), (units) => {
      for (const [i, payloads] of payloadsOf(track, units, 7).entries()) {
        for (const payload of payloads) expect(payload.readUInt32BE(0)).toBe((16 << 16) | (units[i].length << 3));
        for (const payload of payloads.slice(0, -1)) expect(payload.length).toBe(MAX_PAYLOAD_BYTES);
        expect(Buffer.concat(payloads.map((payload) => payload.subarray(4))).equals(units[i])).toBe(true);
      }
    }),
  );
});

test.each([
  ["mono", "1588", 8000, 8000, 1],
  ["7.1", "11b8", 48_000, 48_000, 8],
  ["LC that says it is not HE", "119056e500", 48_000, 48_000, 2],
  ["HE announced first", "2b118800", 24_000, 48_000, 2],
  ["HE announced last", "131056e598", 24_000, 48_000, 2],
  ["HE unannounced", "1310", 48_000, 48_000, 2],
  ["HE with parametric stereo announced first", "eb098800", 24_000, 48_000, 2],
  ["HE with parametric stereo announced last", "130856e59d4880", 24_000, 48_000, 2],
])("%s has its true rate and channels", async (_, config, containerRate, clockRate, channels) => {
  const parameters = expect.stringMatching(new RegExp(`mode=AAC-hbr;.*;config=${config}$`));
  expect(rtpFormat(await trackWith(config, containerRate))).toMatchObject({ clockRate, channels, parameters });
});

test("a missing set-up and a frame too large for the size field are refused", async () => {
  expect(rtpFormat(await trackWith(""))).toEqual({ refusal: expect.stringMatching(/^AAC .* missing/) });
  const track = await trackWith("1190");
  track.samples.sizes[2] = 8192;
  expect(rtpFormat(track)).toEqual({ refusal: expect.stringMatching(/^AAC .* 8191 bytes/) });
});
