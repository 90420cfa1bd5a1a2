import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { type MemberAddresses, startCluster, suiteScope } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { FIRST_FRAME, FRAME_MS, putFeatureFilm, SOUND_MS } from "./support/feature-film.ts";
import { ask, mediaUrl, rtspUrl } from "./support/http.ts";
import { RtspClient, type TrackLog } from "./support/rtsp-client.ts";

const PATH = "film.mp4";
const PAGE_SAMPLES = 1024;

const scope = suiteScope();
let cluster: Awaited<ReturnType<typeof startCluster>>;
let film: ReturnType<typeof putFeatureFilm>;
beforeAll(async () => {
  cluster = await startCluster({}, { members: 0 }, scope.defer);
  film = putFeatureFilm(cluster, PATH, 7200);
});
afterAll(scope.cleanUp);

/** In place of the one before it. */
async function coldMember() {
  await cluster.memberProcesses.pop()?.stop("SIGKILL");
  const dataDir = cluster.dataDir(crypto.randomUUID());
  const service = await cluster.addMember("m1", { "data-dir": dataDir });
  await expect.poll(async () => (await ask(mediaUrl(service.addresses, PATH), {}, "HEAD")).status).toBe(200);
  return { service, dataDir, member: service.addresses };
}

const indexBytesSent = () => metric(cluster.origin, "covey_origin_sent_index_bytes_total");

function frameSizes({ packets }: TrackLog, headerBytes = 0) {
  const sizes = [0];
  for (const { payload, marker } of packets) {
    sizes[sizes.length - 1] += payload.length - headerBytes;
    if (marker) sizes.push(0);
  }
  return sizes.slice(0, -1);
}

async function play(member: MemberAddresses, headers: Record<string, string | number>) {
  const client = await new RtspClient(rtspUrl(member, PATH)).setUp();
  return { tracks: client.tracks, ...(await client.play(headers)) };
}

test.each([
  ["HLS", 0],
  ["HLS", 5000],
  ["RTSP", 0],
  ["RTSP", 5000],
] as const)("over %s, the frame at %i s of a cold film waits for under 100 kB of index", async (protocol, seconds) => {
  const { member } = await coldMember();
  const before = await indexBytesSent();
  await FIRST_FRAME[protocol](member, PATH, seconds);
  const sent = (await indexBytesSent()) - before;
  expect(sent).toBeGreaterThan(0);
  expect(sent).toBeLessThan(100_000);
});

test("RTSP gives the right frames across pages, at any speed and in both directions", async () => {
  const { member } = await coldMember();
  // Both tracks begin a page here.
  const boundary = (5 * PAGE_SAMPLES * FRAME_MS * SOUND_MS) / 3000;
  const keyAt = (seconds: number) => film.keys.findLast((key) => key * FRAME_MS <= 1000 * seconds + 1) as number;

  const atNormalSpeed = async () => {
    const { tracks } = await play(member, { Range: `npt=${boundary - 0.2}-${boundary + 0.5}` });
    const first = keyAt(boundary - 0.2);
    const upToEnd = (sizes: number[], ms: number) =>
      sizes.slice(Math.floor((first * FRAME_MS) / ms), Math.ceil((1000 * (boundary + 0.5)) / ms));
    await expect.poll(() => frameSizes(tracks[0])).toEqual(upToEnd(film.video.sizes, FRAME_MS));
    await expect.poll(() => frameSizes(tracks[1], 4)).toEqual(upToEnd(film.sound.sizes, SOUND_MS));
  };
  const fast = async (from: number, to: number, scale: number) => {
    const { tracks } = await play(member, { Range: `npt=${from}-${to}`, Scale: scale });
    const due = [keyAt(from)];
    for (const key of scale > 0 ? film.keys : film.keys.toReversed()) {
      const isWithin = (key * FRAME_MS - 1000 * to) / scale <= 0;
      if (isWithin && ((key - due[due.length - 1]) * FRAME_MS) / scale >= 125) due.push(key);
    }
    expect(due.length).toBeGreaterThan(10);
    await expect.poll(() => frameSizes(tracks[0])).toEqual(due.map((key) => film.video.sizes[key]));
  };
  await Promise.all([atNormalSpeed(), fast(3000, 3150, 64), fast(6150, 6000, -64)]);
});

test("the rest of the index follows, so that what is cached plays and seeks with the origin down", async () => {
  const { service, dataDir, member } = await coldMember();
  const before = await indexBytesSent();
  await FIRST_FRAME.RTSP(member, PATH, 0);
  const [start, end] = [3990, 4030].map((seconds) => film.video.offsets[Math.floor((1000 * seconds) / FRAME_MS)]);
  await ask(mediaUrl(member, PATH), { range: `bytes=${start}-${end}` });
  const stored = () => readdirSync(dataDir, { recursive: true, encoding: "utf8" }).map((path) => basename(path));
  await expect.poll(stored, { timeout: 40_000 }).toContain("index");
  expect((await indexBytesSent()) - before).toBeGreaterThan(1_000_000);

  await cluster.originProcess.stop("SIGKILL");
  await service.stop();
  await service.start();
  for (const firstFrame of Object.values(FIRST_FRAME)) await firstFrame(service.addresses, PATH, 4000);
});
