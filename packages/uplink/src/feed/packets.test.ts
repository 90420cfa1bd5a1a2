import fc from "fast-check";
import { expect, test } from "vitest";
import { Reassembly } from "../reassembly.ts";
import { Arrivals } from "./arrivals.ts";
import { openPacket, openReport, sealPacket, sealReport } from "./packets.ts";

const key = Buffer.alloc(16, 1);
const packet = {
  ssrc: 7,
  serial: 2 ** 33 + 5,
  sentMs: 1000,
  flow: 3,
  position: 2 ** 35,
  bytes: Buffer.from("some bytes"),
};

test("a packet or a report opens only whole, unchanged and with its own key", () => {
  const report = { ssrc: 7, serial: 1, highestSerial: 9, packets: 8, bytes: 99, arrivedMs: 0.5, queueMs: 2 };
  for (const [sealed, open, meaning] of [
    [sealPacket(key, packet), (bytes, own = key) => openPacket(own, bytes), packet],
    [sealReport(key, report), (bytes, own = key) => openReport(() => own, bytes), report],
  ]) {
    expect(open(sealed)).toEqual(meaning);
    expect(open(sealed, Buffer.alloc(16, 2))).toBeUndefined();
    for (const at of sealed.keys()) {
      expect(open(sealed.subarray(0, at))).toBeUndefined();
      expect(open(Buffer.from(sealed.map((byte, i) => (i === at ? byte ^ 4 : byte))))).toBeUndefined();
    }
  }
});

test("a repeat is noticed, and the wrap of sequence numbers and timestamps is not", () => {
  const arrivals = new Arrivals();
  for (let i = -3; i < 3; i++) {
    const opened = openPacket(key, sealPacket(key, { ...packet, serial: 65_536 + i, sentMs: 2 ** 32 / 90 + 10 * i }));
    expect([arrivals.note(opened, 100 + 10 * i), arrivals.note(opened, 0)]).toEqual([true, false]);
    expect(arrivals.totals.queueMs).toBeCloseTo(0, 1);
  }
});

test("pieces in any order leave exactly the other bytes as gaps", () => {
  const whole = Buffer.from(Array.from({ length: 50 }, (_, i) => i));
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(55), fc.nat(12))), (pieces) => {
      const parts = new Reassembly(50);
      const held = new Set<number>();
      for (const [at, length] of pieces) {
        const before = held.size;
        for (const byte of whole.subarray(at, at + length)) held.add(byte);
        expect(parts.put(at, whole.subarray(at, at + length))).toBe(held.size - before);
      }
      expect(parts.gaps.within(0, 50).flatMap(({ start, end }) => [...whole.subarray(start, end)])).toEqual(
        [...whole].filter((byte) => !held.has(byte)),
      );
      for (const byte of held) expect(parts.bytes[byte]).toBe(byte);
    }),
  );
});
