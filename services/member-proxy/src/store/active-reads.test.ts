import { titleKey } from "@covey/library";
import { Title } from "@covey/proto";
import { expect, test } from "vitest";
import { ActiveReads } from "./active-reads.ts";

test("a peer's own earlier request is not a second reader, but one that comes after it is", () => {
  const title = Title.create({ path: "a.mp4", version: "1" });
  const reads = new ActiveReads();
  const isLast = (isPeer: boolean) => reads.hasLastReader(titleKey(title), 5, isPeer);
  reads.hold(title, [4]);
  reads.hold(title, [5]);
  expect([isLast(true), isLast(false)]).toEqual([true, false]);
  reads.hold(title, [2]);
  expect(isLast(true)).toBe(false);
});
