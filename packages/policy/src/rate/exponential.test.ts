import fc from "fast-check";
import { expect, test } from "vitest";
import { ExponentialRate } from "./exponential.ts";

test("whatever the reports say, the rate stays above 0 and within 90% of the estimate", () => {
  const report = fc.record({
    deliveredRate: fc.nat(1e7),
    packets: fc.nat(99),
    lostPackets: fc.nat(30),
    queueMs: fc.nat(60),
    wasBacklogged: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(report, { size: "max", maxLength: 99 }), fc.array(fc.nat(1e6)), (reports, layerRates) => {
      const controller = Object.assign(new ExponentialRate(), { layerRates });
      for (const feedback of reports) {
        controller.step(feedback);
        expect(controller.rate).toBeGreaterThan(0);
        expect(controller.rate).toBeLessThanOrEqual(controller.upperBound);
      }
    }),
  );
});

test("on a full link the rate falls by 10%, then 20%, and no further than the best layer that fits", () => {
  const controller = Object.assign(new ExponentialRate(), { layerRates: [20_000, 88_000, 500_000] });
  const rates = [1, 2, 3].map(() => {
    controller.step({ deliveredRate: 125_000, packets: 9, lostPackets: 0, queueMs: 90, wasBacklogged: true });
    return Math.round(controller.rate);
  });
  expect(rates).toEqual([101_250, 90_000, 88_000]);
});
