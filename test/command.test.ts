import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { startCluster, startUp } from "./support/cluster.ts";
import { type Flags, runCovey, Service } from "./support/covey.ts";
import { play } from "./support/ffmpeg.ts";
import { ask, mediaUrl, noise, watch } from "./support/http.ts";
import { scratchFolder } from "./support/scratch.ts";
import { freePort, startNats, startRedis } from "./support/servers.ts";

const oneLine = (words: string) => expect.stringMatching(new RegExp(`^covey: .*${words}.*\n$`));
const QUIET = { COVEY_LOG_LEVEL: "error" };

test.each([
  [["up", "--cache-size", "10"], {}, "--cache-size"],
  [["up", "--redirect", "maybe"], {}, "--redirect"],
  [["up", "--cach-size", "1GiB"], {}, "--cach-size"],
  [["up"], { COVEY_PERIOD: "soon" }, "COVEY_PERIOD"],
  [["member", "--nats", "nats://127.0.0.1:1"], {}, "--origin"],
  [["origin", "/no/such/folder"], {}, "/no/such/folder"],
])("covey %j is a mistake that names itself", async (args, env, name) => {
  expect(await runCovey(args, env)).toEqual({ status: 2, stdout: "", stderr: oneLine(name) });
});

test("a port in use or an unwritable folder stops the start with one line", async () => {
  const folder = scratchFolder();
  const taken = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void taken.close());
  await once(taken, "listening");
  const { port } = taken.address() as AddressInfo;
  const inUse = await runCovey(["origin", folder, "--data-dir", scratchFolder(), "--grpc-port", `${port}`], QUIET);
  expect(inUse).toMatchObject({ status: 1, stderr: oneLine(`${port}.*in use.*--grpc-port`) });

  writeFileSync(join(folder, "file"), "");
  const unwritable = await runCovey(["up", folder, "--any-port", "--data-dir", join(folder, "file", "data")], QUIET);
  expect(unwritable).toMatchObject({ status: 1, stderr: oneLine("--data-dir .*file/data") });
});

test("a cache folder is refused to a second member, and to another block size", async () => {
  const cluster = await startUp({ "film.bin": noise(1000) }, { members: 1 });
  await watch(cluster.members[0], "film.bin");
  const again = ["up", cluster.library, "--any-port", "--members", "1", "--data-dir", join(cluster.folder, "data")];
  expect(await runCovey(again, QUIET)).toMatchObject({ status: 1, stderr: oneLine("in use by another member") });

  await cluster.process.stop();
  expect(await runCovey([...again, "--block-size", "2MiB"], QUIET)).toMatchObject({
    status: 2,
    stderr: oneLine("--block-size.*1MiB"),
  });
});

test("with no folder, `covey up` serves the sample clips", async () => {
  const up = await Service.start<{ members: { http: string }[] }>(["up"], { "data-dir": scratchFolder() });
  onTestFinished(() => void up.stop("SIGKILL"));
  expect((await play(mediaUrl(up.addresses.members[0], "test-card.mp4"))).video).toHaveLength(288);
  expect(await up.stop("SIGINT")).toBe(0);
});

test("every service answers for its own health and metrics, logs JSON and stops cleanly", async () => {
  const cluster = await startCluster({}, { members: 1 });
  for (const service of [...cluster.memberProcesses, ...cluster.headProcesses, cluster.originProcess]) {
    const { admin } = service.addresses;
    expect((await ask(`${admin}/healthz`)).status).toBe(200);
    await expect.poll(async () => (await ask(`${admin}/readyz`)).status).toBe(200);
    expect((await ask(`${admin}/metrics`)).body.toString()).toMatch(/^covey_.*^nodejs_eventloop_lag_seconds/ms);
    expect(await service.stop()).toBe(0);
    for (const line of service.log.trim().split("\n"))
      expect(JSON.parse(line)).toMatchObject({ level: expect.any(String), msg: expect.any(String) });
  }
});

test("services that start before NATS, Redis and the origin wait for them", async () => {
  const [nats, redis, origin] = [await freePort(), await freePort(), await freePort()];
  const start = async (args: string[], flags: Flags) => {
    const service = await Service.start(args, { nats: `nats://127.0.0.1:${nats}`, ...flags });
    onTestFinished(() => void service.stop("SIGKILL"));
    return service.addresses;
  };
  const [head, member] = await Promise.all([
    start(["head"], { redis: `redis://127.0.0.1:${redis}`, period: "500ms" }),
    start(["member"], { origin: `127.0.0.1:${origin}`, "data-dir": scratchFolder(), id: "m1" }),
  ]);
  for (const { admin } of [head, member])
    expect((await ask(`${admin}/readyz`)).body.toString()).toContain("waiting for");

  for (const server of [await startNats(nats), await startRedis(redis)])
    onTestFinished(() => void server.stop("SIGKILL"));
  await start(["origin", "samples", "--data-dir", scratchFolder()], {
    "any-port": false,
    "grpc-port": origin,
    "admin-port": 0,
  });

  await expect.poll(async () => (await ask(`${member.admin}/readyz`)).status).toBe(200);
  await watch(member, "test-card.mp4");
  await expect
    .poll(async () => (await ask(`${head.admin}/api/placement`)).body.toString())
    .toContain('"holders":["m1"]');
});
