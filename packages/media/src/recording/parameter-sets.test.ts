import fc from "fast-check";
import { expect, test } from "vitest";
import { ParameterSets } from "./parameter-sets.ts";

const [SPS, NEW_SPS, PPS, SECOND_PPS, KEY, DELIMITER] = ["6742001e80", "6742002880", "6880", "6840", "6588", "09f0"];
const sprop = (...units: string[]) =>
  `sprop-parameter-sets=${units.map((hex) => Buffer.from(hex, "hex").toString("base64"))}`;

/** The last picture, with what it lacks. */
function completed(encoding: string, parameters: string, pictures: string[][]) {
  const sets = new ParameterSets({ encoding, parameters });
  const { at, payloads } = pictures.map((picture) => sets.read(picture.map((hex) => Buffer.from(hex, "hex"))))[
    pictures.length - 1
  ];
  const last = pictures[pictures.length - 1];
  return [...last.slice(0, at), ...payloads.map((payload) => payload.toString("hex")), ...last.slice(at)];
}

test.each([
  ["in the SDP", sprop(PPS, `00000001${SPS}`), [[DELIMITER, KEY]], [DELIMITER, SPS, PPS, KEY]],
  ["newer than the SDP's", sprop(SPS, PPS), [[NEW_SPS], [KEY]], [NEW_SPS, PPS, KEY]],
  ["of several ids", "", [[SPS, PPS], [SECOND_PPS], [KEY]], [SPS, PPS, SECOND_PPS, KEY]],
  ["aggregated", "", [[`780005${SPS}0002${PPS}`], [KEY]], [SPS, PPS, KEY]],
  ["fragmented", "", [["7c874200", "7c471e80", PPS], [KEY]], ["7c874200", "7c471e80", PPS, KEY]],
  ["in the picture already", sprop(SPS, PPS), [[SPS, PPS, KEY]], [SPS, PPS, KEY]],
  ["in the picture in part", sprop(SPS, PPS), [[NEW_SPS, KEY]], [NEW_SPS, NEW_SPS, PPS, KEY]],
  ["run together with a key frame", sprop(SPS, PPS), [[`${NEW_SPS}000001${PPS}000001${KEY}`], [KEY]], [KEY]],
])("H.264 parameter sets that are %s", (_, parameters, pictures, wanted) => {
  expect(completed("H264", parameters, pictures)).toEqual(wanted);
});

test("an H.265 SPS replaces the one of its id, which lies behind escapes and sub-layers", () => {
  const profile = "01600000030090000003000003005d";
  const [first, second, newFirst] = [`420101${profile}a0`, `420101${profile}40`, `420103${profile}40005aa0`];
  expect(completed("H265", "sprop-vps=QAEM;sprop-pps=RAHA", [[first, second], [newFirst], ["2601af"]])).toEqual([
    "40010c",
    newFirst,
    second,
    "4401c0",
    "2601af",
  ]);
});

test("any payloads give a place inside the picture", () => {
  const payload = fc.tuple(fc.constantFrom(0x67, 0x68, 0x78, 0x7c, 0x65, 0x40, 0x42, 0x60, 0x62), fc.uint8Array());
  fc.assert(
    fc.property(fc.constantFrom("H264", "H265"), fc.array(payload, { minLength: 1 }), (encoding, picture) => {
      const { at } = new ParameterSets({ encoding, parameters: "" }).read(
        picture.map(([first, rest]) => Buffer.of(first, ...rest)),
      );
      expect(at).toBeLessThan(picture.length);
    }),
  );
});
