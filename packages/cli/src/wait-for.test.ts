import { expect, test } from "vitest";
import { waitFor } from "./wait-for.ts";

function stillFor(looks: number, isHeldBack: boolean) {
  return async () => ({ left: looks-- > 0 ? 5 : 0, detail: "5 to go", isHeldBack });
}

test("work that does not move has stalled, unless a rule holds it back", async () => {
  await Promise.all([
    expect(waitFor("fetching", stillFor(3, false), 150)).rejects.toThrow("fetching has stalled, with 5 to go"),
    expect(waitFor("fetching", stillFor(3, true), 150)).resolves.toBeUndefined(),
  ]);
});
