import fc from "fast-check";
import { expect, test } from "vitest";
import { isRtcp, senderReport } from "./rtcp.ts";

const hex = (text: string) => Buffer.from(text.replaceAll(" ", ""), "hex");
const report = { ssrc: 0xdeadbeef, cname: "ab", wallClockMs: 1500, rtpTime: -1, packets: 2, octets: 2 ** 32 + 3 };

test("a last report is SR, SDES and BYE, with its counters wrapped", () => {
  expect(senderReport({ ...report, bye: true })).toEqual(
    Buffer.concat([
      hex("80c80006 deadbeef 83aa7e81 80000000 ffffffff 00000002 00000003"),
      hex("81ca0003 deadbeef 01026162 00000000"),
      hex("81cb0001 deadbeef"),
    ]),
  );
});

test("any report is valid RTCP", () => {
  const cname = fc.string({ unit: "binary", maxLength: 300, size: "max" });
  fc.assert(
    fc.property(cname, fc.maxSafeNat(), fc.boolean(), (name, wallClockMs, bye) =>
      isRtcp(senderReport({ ...report, cname: name, wallClockMs, bye })),
    ),
  );
});

test.each([
  ["an empty receiver report", "80c90001 00000001", true],
  ["nothing", "", false],
  ["RTP", "80600001 00000001 00000001", false],
  ["another version", "40c90001 00000001", false],
  ["padding on the first packet", "a0c90001 00000004", false],
  ["a length past the end", "80c90002 00000001", false],
  ["stray bytes at the end", "80c90001 00000001 80", false],
])("%s", (_, packet, valid) => {
  expect(isRtcp(hex(packet))).toBe(valid);
});
