import { existsSync, readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { definitionsFor, flagName } from "@covey/settings";
import { expect, test } from "vitest";
import { startUp } from "./support/cluster.ts";
import { runCovey } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { ask, hlsUrl, mediaUrl, rtspUrl } from "./support/http.ts";
import { RtspClient } from "./support/rtsp-client.ts";
import { scratchFolder } from "./support/scratch.ts";

test("the access log has every protocol, follows a rotation, and replays as the viewings that were counted", async () => {
  const [film, log] = [clip({ seconds: 1 }), join(scratchFolder(), "access.log")];
  const cluster = await startUp({ "a b.mp4": film }, { members: 1, "access-log": log });
  const [member] = cluster.members;
  await ask(`${mediaUrl(member, "a b.mp4")}?token=SECRET`, { "User-Agent": 'a "player"' });
  for (const Range of ["bytes=0-1", "bytes=500-"]) await ask(mediaUrl(member, "a b.mp4"), { Range });
  const missing = await ask(mediaUrl(member, "none.mp4"));
  await expect.poll(() => readFileSync(log, "utf8")).toContain(`none.mp4 HTTP/1.1" 404 ${missing.body.length} `);

  renameSync(log, `${log}.1`);
  cluster.process.child.kill("SIGHUP");
  await expect.poll(() => existsSync(log)).toBe(true);
  await ask(hlsUrl(member, "a b.mp4"));
  const client = await new RtspClient(rtspUrl(member, "a b.mp4")).setUp();
  await client.play();
  await client.ask("TEARDOWN");
  expect(await cluster.total("covey_viewings_total")).toBe(3);
  await cluster.process.stop("SIGTERM");

  const [before, after] = [`${log}.1`, log].map((file) => readFileSync(file, "utf8"));
  expect(before).toContain(
    `"GET /media/a%20b.mp4 HTTP/1.1" 200 ${statSync(film).size} "-" "a \\x22player\\x22" member=m1`,
  );
  expect(before).not.toContain("SECRET");
  expect(after).toMatch(
    /index\.m3u8 HTTP\/1\.1" 200 [1-9].*"DESCRIBE .*"PLAY .*"STREAM \/a%20b\.mp4 RTSP\/1\.0" 200 [1-9]/s,
  );
  writeFileSync(log, before + after);
  const { stdout } = await runCovey(["simulate", "placement", "--members", "1", "--trace", log, "--json"]);
  expect(JSON.parse(stdout)).toMatchObject({ requests: 3, hitRatio: expect.closeTo(2 / 3) });
});

test("help is grouped, common flags first, and lists every flag once", async () => {
  const [top, up] = await Promise.all([runCovey(["--help"]), runCovey(["up", "--help"])]);
  expect(top.stdout).toMatch(/Run a site:\n {2}up .*Choose what it keeps:\n {2}prefetch /s);
  expect(up.stdout).toMatch(/Common flags:.*--cache-size.*The library:.*Access and TLS:.*--tls-cert/s);
  const flags = [...definitionsFor("up").map(([key]) => `  --${flagName(key)}`), "  --config"];
  expect(up.stdout.match(/^ {2}--[\w-]+/gm)?.sort()).toEqual(flags.sort());
});

test("an unknown variable gets a warning without its value, and those of Kubernetes get none", async () => {
  const links = { COVEY_HEAD_SERVICE_HOST: "10.0.0.1", COVEY_HEAD_PORT: "tcp://10.0.0.1:9401" };
  const env = { ...links, COVEY_ADMIN_TOKNE: "SECRET", COVEY_CACHE_SIZE: "10G" };
  const warning = "COVEY_ADMIN_TOKNE is not a setting, and is ignored; did you mean COVEY_ADMIN_TOKEN?";
  const tool = await runCovey(["simulate", "rate", "--duration", "20s"], env);
  expect(tool).toMatchObject({ status: 0, stderr: `covey: warning: ${warning}\n` });
  const server = await runCovey(["member"], env);
  expect(JSON.parse(server.stderr.split("\n")[0])).toMatchObject({ level: "warn", msg: warning });
});
