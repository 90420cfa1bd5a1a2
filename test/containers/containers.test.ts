import { chmodSync, copyFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { homesAmong } from "@covey/policy";
import { GenericContainer, Network, Wait } from "testcontainers";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { cannotRun } from "../support/cannot-run.ts";
import { startCluster } from "../support/cluster.ts";
import { metric, runProgram } from "../support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "../support/ffmpeg.ts";
import { ask, hash, mediaUrl, rtspUrl, watch } from "../support/http.ts";
import { scratchFolder } from "../support/scratch.ts";
import { buildImages, hasEngine, IMAGES, ROOT } from "./engine.ts";

const film = clip();
const json = async (url: string) => JSON.parse((await ask(url)).body.toString());

beforeAll(() => void (hasEngine && buildImages()), 600_000);

function library() {
  const folder = scratchFolder();
  chmodSync(folder, 0o755);
  copyFileSync(film, join(folder, "film.mp4"));
  return folder;
}

async function inContainers() {
  const network = await new Network().start();
  onTestFinished(async () => void (await network.stop()));
  const start = async (
    name: string,
    image: string,
    command: string,
    ports: number[],
    ready: RegExp,
    folder?: string,
  ) => {
    const container = await new GenericContainer(image)
      .withNetwork(network)
      .withNetworkAliases(name)
      .withCommand(command.split(" "))
      .withExposedPorts(...ports)
      .withBindMounts(folder ? [{ source: folder, target: "/library", mode: "ro" }] : [])
      .withWaitStrategy(Wait.forLogMessage(ready))
      .start();
    onTestFinished(async () => void (await container.stop()));
    return (scheme: string, port: number) => `${scheme}://127.0.0.1:${container.getMappedPort(port)}`;
  };
  const covey = (name: string, command: string, ports: number[], folder?: string) =>
    start(name, IMAGES.IMAGE, `${command} --nats nats://nats:4222 --advertise ${name}`, ports, / ready"/, folder);
  await Promise.all([
    start("nats", IMAGES.NATS_IMAGE, "nats-server", [], /Server is ready/),
    start("redis", IMAGES.REDIS_IMAGE, "redis-server --protected-mode no", [], /Ready to accept/),
  ]);
  const origin = await covey("origin", "origin /library", [9400], library());
  const [head, ...members] = await Promise.all([
    covey("head", "head --redis redis://redis:6379 --period 500ms", [9401]),
    ...["m1", "m2"].map((id) => covey(id, `member --id ${id} --origin origin:7400 --redirect off`, [8080, 8554])),
  ]);
  return {
    origin: { admin: origin("http", 9400) },
    head: { admin: head("http", 9401) },
    members: members.map((at) => ({ http: at("http", 8080), rtsp: at("rtsp", 8554) })),
  };
}

const asProcesses = () =>
  startCluster({ "film.mp4": film }, { members: 2, head: { period: "500ms" }, member: { redirect: "off" } });

describe(hasEngine ? "in containers" : "on local processes, since no container engine was found", () => {
  test("a title crosses the uplink once, is copied to both members and plays from each", async ({ task }) => {
    console.warn(`This scenario runs ${task.suite?.name}.`);
    const { origin, head, members } = await (hasEngine ? inContainers() : asProcesses());

    expect(hash(await watch(members[0], "film.mp4"))).toBe(hash(readFileSync(film)));
    await expect.poll(() => json(`${head.admin}/api/placement`)).toMatchObject({ titles: [{ holders: ["m1", "m2"] }] });
    expectSameFilm(await playRtsp(rtspUrl(members[1], "film.mp4"), "tcp"), await play(film));
    expect(await metric(origin, "covey_origin_sent_bytes_total")).toBe(readFileSync(film).length);
  });
});

if (!hasEngine) cannotRun("the Compose file", "no container engine was found");
else {
  test("the Compose file comes up healthy and monitored, and ffmpeg outside plays through a redirect", {
    timeout: 240_000,
  }, async () => {
    const hasPlugin = (await runProgram("docker", ["compose", "version"])).status === 0;
    const env = { ...IMAGES, LIBRARY: library(), PUBLIC_HOST: "127.0.0.1" };
    const compose = async (command: string) => {
      const args = ["-p", "covey-test", "-f", join(ROOT, "deploy/compose.yaml"), ...command.split(" ")];
      const result = await (hasPlugin
        ? runProgram("docker", ["compose", ...args], { env })
        : runProgram("docker-compose", args, { env }));
      expect(result.status, result.stderr).toBe(0);
      return result.stdout;
    };
    onTestFinished(async () => void (await compose("down --volumes --timeout 3")), 100_000);

    await compose("up -d nats redis origin head1 head2 member1 member2 member3 prometheus");
    await expect
      .poll(async () => (await compose("ps")).match(/\(healthy\)/g)?.length, { timeout: 90_000, interval: 2000 })
      .toBe(9);
    expect(await compose("logs member1")).not.toContain("sendfile");

    const members = [0, 1, 2].map((i) => ({
      id: `member${i + 1}`,
      http: `http://127.0.0.1:${8080 + i}`,
      rtsp: `rtsp://127.0.0.1:${8554 + i}`,
    }));
    await watch(members[0], "film.mp4");
    const cachedBy = async () => (await json("http://127.0.0.1:9411/api/placement")).titles?.[0]?.cachedBy;
    await expect.poll(cachedBy).toContain("member1");
    // The title's home keeps a copy too, which it may not have reported yet.
    const home = homesAmong(members.map(({ id }) => ({ id, capacityBytes: 1 })))("film.mp4");
    const [stranger] = members.slice(1).filter(({ id }) => id !== home?.id);
    await expect.poll(async () => (await ask(mediaUrl(stranger, "film.mp4"), {}, "HEAD")).status).toBe(302);

    const original = await play(film);
    const viewings = await Promise.all(["tcp", "udp"].map((how) => playRtsp(rtspUrl(stranger, "film.mp4"), how)));
    // HTTP goes last: ffmpeg seeks at the URL that it was given, which leaves the stranger holding this short film.
    viewings.push(await play(mediaUrl(stranger, "film.mp4")));
    for (const viewing of viewings) expectSameFilm(viewing, original);

    const query = async (text: string) =>
      Number(
        (await json(`http://127.0.0.1:9090/api/v1/query?query=${encodeURIComponent(text)}`)).data.result[0]?.value[1],
      );
    await expect.poll(() => query('sum(covey_viewings_total{outcome="redirected"})')).toBeGreaterThanOrEqual(3);
    await expect.poll(() => query("sum(up)")).toBe(6);
  });
}
