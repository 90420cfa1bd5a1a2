import { cpSync, existsSync, readdirSync, readFileSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { expect, onTestFinished, test, vi } from "vitest";
import { runProgram, Service } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { mediaUrl, rtspUrl } from "./support/http.ts";
import { scratchFolder } from "./support/scratch.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const NPM = { npm_config_prefer_offline: "true", npm_config_audit: "false", npm_config_fund: "false" };
/** With a cold npm cache, an install from git downloads the tools and builds, while other tests share the cores. */
const INSTALL_MS = 360_000;
vi.setConfig({ testTimeout: INSTALL_MS + 60_000 });

async function run(cwd: string, program: string, ...args: string[]) {
  const { status, stdout, stderr } = await runProgram(program, args, { cwd, env: NPM, timeout: INSTALL_MS });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} ended with ${status}:\n${stderr}`);
  return stdout;
}

/** A repository of the working tree's source. Packing rebuilds dist/, which other tests are running from. */
async function cloneSource() {
  const clone = scratchFolder();
  const files = await run(ROOT, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard");
  for (const file of files.split("\0").filter((file) => file && existsSync(join(ROOT, file)))) {
    cpSync(join(ROOT, file), join(clone, file));
  }
  const config = ["user.name=test", "user.email=test@localhost", "commit.gpgsign=false"].flatMap((c) => ["-c", c]);
  await run(clone, "git", "init");
  await run(clone, "git", "add", ".");
  await run(clone, "git", ...config, "commit", "-m", "Source");
  return clone;
}

async function startUp(folder: string, args: string[]) {
  const command = join(folder, "node_modules", ".bin", "covey");
  const flags = { members: 1, "data-dir": scratchFolder() };
  const up = await Service.start<{ members: { http: string; rtsp: string }[] }>(["up", ...args], flags, command);
  onTestFinished(async () => void (await up.stop("SIGKILL")));
  return { up, member: up.addresses.members[0] };
}

test.each([
  ["npm pack's file", async (clone) => join(clone, JSON.parse(await run(clone, "npm", "pack", "--json"))[0].filename)],
  ["git+file://", async (clone) => `git+${pathToFileURL(clone)}`],
])("installed from %s, `covey up` plays a film", async (_, release) => {
  const folder = realpathSync(scratchFolder());
  await run(folder, "npm", "install", "--prefix", folder, await release(await cloneSource()));

  const installed = join(folder, "node_modules", "covey");
  expect(readdirSync(installed).sort()).toEqual(["LICENSE", "README.md", "dist", "package.json", "samples"]);
  expect(readFileSync(join(installed, "package.json"), "utf8")).not.toMatch(/workspace:|@covey\//);
  expect(await run(folder, "npx", "--no", "--", "covey", "--version")).toMatch(/^\d+\.\d+\.\d+/);

  const library = scratchFolder();
  const file = clip({ seconds: 2 });
  cpSync(file, join(library, "film.mp4"));
  const { up, member } = await startUp(folder, [library]);
  const film = await play(file);
  expectSameFilm(await play(mediaUrl(member, "film.mp4")), film);
  expectSameFilm(await playRtsp(rtspUrl(member, "film.mp4"), "tcp"), film);
  if (process.platform === "linux") {
    expect(readFileSync(`/proc/${up.child.pid}/maps`, "utf8")).toMatch(new RegExp(`${folder}/.*koffi.*\\.node`));
    expect(up.log).not.toContain("sendfile");
  }

  const samples = await startUp(folder, []);
  expect((await play(mediaUrl(samples.member, "test-card.mp4"))).video).toHaveLength(288);
});
