import { expect, test } from "vitest";
import { folderWith, outcome } from "../testing/folder-origin.ts";

const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const awayCount = async (origin) => Number(/^covey_origin_away_folders (\d+)/m.exec(await origin.metrics())?.[1]);

test("an unmounted folder keeps its titles, across a restart too, and emptying the same folder does not", async () => {
  const { shell, start } = folderWith({ a: "1", "mnt/deep/b": "2" });
  let origin = await start();
  const title = await origin.title("mnt/deep/b");
  shell("mkdir point; mv library/mnt disk; mv point library/mnt");
  await eventually(() => awayCount(origin)).toBe(1);
  await origin.stop();

  origin = await start();
  await expect(origin.read(title)).rejects.toThrow("the folder mnt is away: it is empty");
  expect(await outcome(origin.title(title.path))).toBe("unavailable");
  expect(origin.paths()).toEqual(["a", "mnt/deep/b"]);
  expect(origin.warnings).toEqual([expect.stringContaining("is away")]);

  shell("rmdir library/mnt; mv disk library/mnt");
  await eventually(() => awayCount(origin)).toBe(0);
  expect(`${await origin.read(title)}`).toBe("2");
  shell("rm -r library/mnt/deep");
  await eventually(origin.paths).toEqual(["a"]);
  expect(await awayCount(origin)).toBe(0);
});

test.each([
  ["missing", "true"],
  ["empty", "mkdir library"],
])("a library that is %s at the start is away if it is remembered", async (_, command) => {
  const { shell, start } = folderWith({ "sub/a": "1" });
  let origin = await start();
  const titles = await origin.listing();
  await origin.stop();
  shell(`mv library disk; ${command}`);

  origin = await start();
  expect(await origin.listing()).toEqual(titles);
  await expect(origin.read(titles[0])).rejects.toThrow("the library is away");
  shell("echo 2 > disk/b; rm -rf library; mv disk library");
  await eventually(origin.paths).toEqual(["b", "sub/a"]);
  expect(`${await origin.read(titles[0])}`).toBe("1");
  expect(await awayCount(origin)).toBe(0);
});

test("removing a folder that is away stops its titles", async () => {
  const { shell, start } = folderWith({ "mnt/a": "1" });
  const origin = await start();
  shell("mkdir point; mv library/mnt disk; mv point library/mnt");
  await eventually(() => awayCount(origin)).toBe(1);
  shell("rmdir library/mnt");
  await eventually(origin.paths).toEqual([]);
  expect(await awayCount(origin)).toBe(0);
});
