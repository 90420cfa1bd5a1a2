import { expect, test } from "vitest";
import { RecheckQueue } from "./recheck-queue.ts";

test("files are rechecked one at a time, short ones first, and one that a viewer awaits at once", async () => {
  const started = [];
  let open;
  const gate = new Promise((resolve) => {
    open = resolve;
  });
  const check = async (path) => {
    started.push(path);
    if (path === "first") await gate;
  };
  const queue = new RecheckQueue(check, async () => {});
  for (const path of ["first", "long", "watched", "long"]) queue.add(path, "later");
  queue.add("short", "soon");
  await queue.hurry("watched");
  expect(started).toEqual(["first", "watched"]);
  open();
  await expect.poll(() => started).toEqual(["first", "watched", "short", "long"]);
});
