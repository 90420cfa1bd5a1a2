import fc from "fast-check";
import { expect, test } from "vitest";
import { avcEntry, box, bytes, hex, PPS, rows, SPS, trackOf } from "../testing/movies.ts";
import { pattern, payloadsOf } from "../testing/packets.ts";
import { rtpFormat } from "./formats.ts";
import { MAX_PAYLOAD_BYTES } from "./payload.ts";

const trackWith = (entry: Buffer) => trackOf({ stsd: rows("stsd", [entry]) });
const sampleOf = (units: Buffer[], lengthBytes = 4) =>
  bytes(...units.flatMap((unit) => [bytes(unit.length).subarray(-lengthBytes), unit]));

function depacketize(payloads: Buffer[]): Buffer[] {
  const units: Buffer[] = [];
  let parts: Buffer[] = [];
  for (const payload of payloads) {
    if ((payload[0] & 0x1f) !== 28) {
      units.push(payload);
      continue;
    }
    const [start, end] = [payload[1] & 0x80, payload[1] & 0x40];
    expect(Boolean(start)).toBe(parts.length === 0);
    expect(start && end).toBe(0);
    if (start) parts = [Buffer.of((payload[0] & 0xe0) | (payload[1] & 0x1f))];
    parts.push(payload.subarray(2));
    if (end) units.push(Buffer.concat(parts.splice(0)));
    else expect(payload.length).toBe(MAX_PAYLOAD_BYTES);
  }
  return units;
}

test.each([1, 2, 4])("NAL units with %i-byte lengths come back as they were", async (lengthBytes) => {
  const track = await trackWith(avcEntry({ lengthBytes }));
  const length = fc.oneof(fc.nat(6000), fc.constantFrom(0, 1387, 1388, 2 * 1386, 2 * 1386 + 1));
  const unit = fc
    .tuple(fc.constantFrom(0x65, 0x41, 0x01, 0x06), length)
    .map(([header, rest]) => bytes(Buffer.of(header), pattern(rest % (256 ** lengthBytes - 1))));
  const text = (samples: Buffer[][]) => samples.map((units) => units.map((each) => each.toString("hex")));
  fc.assert(
    fc.property(fc.array(fc.array(unit, { maxLength: 3 }), { maxLength: 3 }), (samples) => {
      const stored = samples.map((units) => sampleOf(units, lengthBytes));
      expect(text(payloadsOf(track, stored, 1).map(depacketize))).toEqual(text(samples));
    }),
  );
});

test("empty and unspecified units are dropped, and one that overruns is cut short", async () => {
  const sample = bytes(0, 2, hex("7c01"), 2, hex("4101"), 0, 500, hex("410203"));
  expect(payloadsOf(await trackOf({}), [sample, hex("0000")])).toEqual([[hex("4101"), hex("410203")], []]);
});

test("the SDP parameters carry the parameter sets, where the file has any", async () => {
  const common = "packetization-mode=1;profile-level-id=42c01e";
  expect(rtpFormat(await trackOf({}))).toMatchObject({ parameters: `${common};sprop-parameter-sets=Z0LAHg==,aM4=` });
  const inBand = box("avc3", Buffer.alloc(78), box("avcC", hex("0142c01e ff e0 00")));
  expect(rtpFormat(await trackWith(inBand))).toMatchObject({ parameters: common });
});

test("when the set-up changes midway, key frames bring their own parameter sets", async () => {
  const sps = hex("6764001f");
  const track = await trackOf({
    stsd: rows("stsd", [avcEntry()], [avcEntry({ sps })]),
    stsc: rows("stsc", [1, 2, 1], [2, 2, 2]),
    offsets: rows("stco", [24], [44]),
    others: rows("stss", [1], [3]),
  });
  const [delimiter, key, other] = [hex("0910"), hex("6501"), hex("4101")];
  const samples = [[key], [other], [delimiter, key]].map((units) => sampleOf(units));
  expect(payloadsOf(track, samples)).toEqual([[SPS, PPS, key], [other], [delimiter, sps, PPS, key]]);
});

test.each([
  ["avc1", "H.264 (avc1) cannot be sent: it has no avcC box"],
  ["av01", "AV1 (av01) has no RTP mapping here"],
  ["apch", "the codec apch has no RTP mapping here"],
])("the refusal of a bare %s entry names the codec", async (format, refusal) => {
  expect(rtpFormat(await trackWith(box(format, Buffer.alloc(78))))).toEqual({ refusal });
});
