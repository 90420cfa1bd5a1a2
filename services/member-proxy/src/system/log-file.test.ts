import { mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import { LogFile } from "./log-file.ts";

async function opened() {
  const folder = mkdtempSync(join(tmpdir(), "covey-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [path, warn] = [join(folder, "log"), vi.fn()];
  return { path, warn, file: await LogFile.open(path, { warn }) };
}

test("lines past the bound are dropped and counted", async () => {
  const { path, warn, file } = await opened();
  for (let i = 0; i < 5000; i++) file.add("x".repeat(1023));
  await file.close();
  expect(readFileSync(path).length).toBe(4096 * 1024);
  expect(warn.mock.calls).toEqual([[{ file: path, lines: 904 }, expect.stringContaining("lost")]]);
});

test("if its path cannot be reopened, lines go on to the old file", async () => {
  const { path, warn, file } = await opened();
  renameSync(path, `${path}.1`);
  mkdirSync(path);
  file.reopen();
  file.add("kept");
  await file.close();
  expect(readFileSync(`${path}.1`, "utf8")).toBe("kept\n");
  expect(warn).toHaveBeenCalledWith(expect.anything(), "a log cannot be reopened");
});
