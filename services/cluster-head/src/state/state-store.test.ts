import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createLog } from "@covey/runtime";
import { describe, expect, onTestFinished, test } from "vitest";
import { scratchFolder } from "../../../../test/support/scratch.ts";
import { startRedis } from "../../../../test/support/servers.ts";
import { FileState } from "./file-state.ts";
import { RedisState } from "./redis-state.ts";

const log = createLog("silent");
const LONG = 60_000;

async function inRedis() {
  const server = await startRedis();
  onTestFinished(() => void server.stop("SIGKILL"));
  const open = async () => {
    const state = new RedisState(new URL(server.url), "test", log);
    onTestFinished(() => state.close());
    await expect.poll(() => state.load(), { timeout: 20_000 }).toBeDefined();
    return state;
  };
  const setFormat = (format: number) =>
    execFileSync("redis-cli", ["-p", `${server.port}`, "hset", "covey:{test}:meta", "format", `${format}`]);
  return { open, setFormat };
}

async function inFile() {
  const file = join(scratchFolder(), "head.json");
  const open = async () => {
    const state = await FileState.open(file, log);
    onTestFinished(() => state.close());
    return state;
  };
  return { open, file, setFormat: (format: number) => writeFileSync(file, JSON.stringify({ format })) };
}

describe.each([
  ["Redis", inRedis],
  ["a file", inFile],
])("state in %s", (_, prepare) => {
  test("one head holds the lease at a time, and each change of holder raises the epoch", async () => {
    const state = await (await prepare()).open();
    expect(await state.lease("a", LONG, 0)).toBe(1);
    expect(await state.lease("b", LONG, 7)).toBeUndefined();
    await state.release("b");
    expect(await state.lease("a", 1, 1)).toBe(1);
    await expect.poll(() => state.lease("b", LONG, 1)).toBe(2);
    await state.release("b");
    expect(await state.lease("a", LONG, 0)).toBe(3);
  });

  test("an epoch passes any that members have seen", async () => {
    const state = await (await prepare()).open();
    expect(await state.lease("a", LONG, 41)).toBe(42);
    expect(await state.lease("a", LONG, 50)).toBe(51);
  });

  test("records outlast their writer, and a deposed one changes none", async () => {
    const { open } = await prepare();
    const first = await open();
    const bytes = Buffer.from([0, 255, 13]);
    await first.lease("a", LONG, 0);
    await first.write(
      1,
      new Map([
        ["kept", bytes],
        ["empty", Buffer.alloc(0)],
        ["gone", bytes],
      ]),
    );
    await first.write(1, new Map([["gone", undefined]]));
    await first.release("a");
    await first.close();

    const second = await open();
    expect(await second.lease("b", LONG, 0)).toBe(2);
    await expect(second.write(1, new Map([["kept", undefined]]))).rejects.toThrow("epoch 1 is over");
    expect(await second.load()).toEqual(
      new Map([
        ["kept", bytes],
        ["empty", Buffer.alloc(0)],
      ]),
    );
  });

  test("a later format is refused", async () => {
    const { open, setFormat } = await prepare();
    setFormat(2);
    await expect(open().then((state) => state.lease("a", LONG, 0))).rejects.toThrow("format 2");
  });
});

test("a damaged file is set aside", async () => {
  const { open, file } = await inFile();
  writeFileSync(file, '{"format":1,"ep');
  expect((await (await open()).load()).size).toBe(0);
  expect(existsSync(`${file}.damaged`)).toBe(true);
});

test("a file that cannot be read stays, and stops the start", async () => {
  const { open, file } = await inFile();
  mkdirSync(file);
  await expect(open()).rejects.toThrow(/cannot read .*head.json: EISDIR/);
  expect(existsSync(file)).toBe(true);
});
