import { readdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { runProgram, Service } from "./support/covey.ts";
import { ask, hash, mediaUrl } from "./support/http.ts";
import { scratchFolder } from "./support/scratch.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

test(`staged for the image by Node ${process.versions.node}, Covey serves a film with its own koffi`, async () => {
  const staged = realpathSync(scratchFolder());
  expect(await runProgram(process.execPath, [join(ROOT, "scripts/stage.mjs"), staged])).toMatchObject({ status: 0 });
  const entries = readdirSync(staged, { recursive: true, withFileTypes: true });
  expect(entries.filter((entry) => entry.isSymbolicLink()).map(({ name }) => name)).toEqual([]);

  const flags = { members: 1, "data-dir": scratchFolder() };
  const up = await Service.start<{ members: { http: string }[] }>(["up"], flags, join(staged, "dist/covey.js"));
  onTestFinished(async () => void (await up.stop("SIGKILL")));
  const { body } = await ask(mediaUrl(up.addresses.members[0], "test-card.mp4"));
  expect(hash(body)).toBe(hash(readFileSync(join(ROOT, "samples/test-card.mp4"))));
  if (process.platform === "linux")
    expect(readFileSync(`/proc/${up.child.pid}/maps`, "utf8")).toMatch(new RegExp(`${staged}/.*koffi.*\\.node`));
});

test("one Compose service builds the image, and the others wait for it", () => {
  const services: Record<string, { image: string; build?: object }> = parse(
    readFileSync(join(ROOT, "deploy/compose.yaml"), "utf8"),
    { merge: true },
  ).services;
  const { origin, ...others } = services;
  expect(origin.build).toBeDefined();
  const sharing = Object.values(others).filter(({ image }) => image === origin.image);
  expect(sharing).toHaveLength(5);
  for (const service of sharing) {
    expect(service.build).toBeUndefined();
    expect(service).toMatchObject({ pull_policy: "never", depends_on: ["origin"] });
  }
});
