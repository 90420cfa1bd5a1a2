import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startUp, suiteScope } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { rtspUrl } from "./support/http.ts";
import { RtspClient } from "./support/rtsp-client.ts";

const scope = suiteScope();
let member;
const open = (path = "film.mp4") => new RtspClient(rtspUrl(member, path));

beforeAll(async () => {
  const files = {
    "film.mp4": clip({ seconds: 8 }),
    "heavy.mp4": clip({ seconds: 3, size: "640x480", more: "-vf noise=alls=90:allf=t -qp 4 -preset ultrafast" }),
  };
  [member] = (await startUp(files, { members: 1 }, scope.defer)).members;
});
afterAll(scope.cleanUp);

/** The first slice of each frame: its kind and its session time in seconds. */
function framesOf({ packets }) {
  const slices = packets.filter(({ marker }) => marker);
  const typeOf = (payload: Buffer) => ((payload[0] & 31) === 28 ? payload[1] : payload[0]) & 31;
  return slices.map(({ payload, timestamp }) => ({
    isKey: typeOf(payload) === 5,
    seconds: (timestamp - slices[0].timestamp) / 90_000,
    tail: payload.subarray(-16).toString("hex"),
  }));
}

test.each([
  "npt=2.5-",
  "npt=00:00:02.5-",
  "NPT = 2,5 -",
  "npt=2.5-99",
  "smpte-25=0:00:02:12-",
  "2.5-",
  "npt=2.5-;time=19970123T153600Z",
])("Range: %s starts at the key frame before it, and is answered closed", async (range) => {
  expect((await (await open().setUp()).play({ Range: range })).headers.range).toBe("npt=2.000-8.000");
});

test("the first transport that can be served is, and a track may be named in any way", async () => {
  const client = open();
  const offers = 'RTP/SAVP;unicast;client_port=2-3,RTP/AVP;multicast,rtp/avp/tcp;mode="PLAY"';
  for (const track of ["/trackID=1", "//trackID=1/", "?via=x/trackID=1"]) {
    const { headers } = await client.ask("SETUP", { Transport: offers }, client.url + track);
    expect(headers.transport).toMatch(/^RTP\/AVP\/TCP;unicast;interleaved=\d+-\d+/);
  }
});

test("Scale plays key frames alone, forwards and backwards, and normal play goes on from there", async () => {
  const [forwards, backwards] = [await open().setUp(), await open().setUp()];
  expect((await forwards.play({ Range: "npt=2-", Scale: "4" })).headers).toMatchObject({
    scale: "4",
    range: "npt=2.000-8.000",
  });
  expect((await backwards.play({ Range: "npt=7.5-2", Scale: "-4.0" })).headers).toMatchObject({
    scale: "-4",
    range: "npt=7.000-2.000",
  });
  await expect.poll(() => [forwards.hasEnded, backwards.tracks[0].frames]).toEqual([true, 6]);

  const [ahead, back] = [forwards, backwards].map((client) => framesOf(client.tracks[0]));
  for (const frames of [ahead, back])
    expect(frames).toMatchObject([0, 0.25, 0.5, 0.75, 1, 1.25].map((seconds) => ({ isKey: true, seconds })));
  expect(back.map(({ tail }) => tail)).toEqual(ahead.map(({ tail }) => tail).reverse());
  expect(backwards.tracks[1].packets).toEqual([]);

  expect((await backwards.play()).start).toBe(2);
  await expect.poll(() => backwards.tracks[1].frames).toBeGreaterThan(0);
  expect(backwards.tracks[0].gaps).toBe(0);
  expect((await backwards.play({ Scale: "0" })).status).toBe(400);
});

test("every kind of keep-alive keeps a paused session, and silence ends it", async () => {
  const [own] = (await startUp({ "film.mp4": clip({ seconds: 8 }) }, { members: 1, "session-timeout": "2s" })).members;
  const paused = async () => {
    const client = await new RtspClient(rtspUrl(own, "film.mp4")).setUp("udp");
    expect((await client.play()).headers.session).toMatch(/;timeout=2$/);
    await client.ask("PAUSE");
    return client;
  };
  const [silent, byRtcp, ...byRequest] = await Promise.all(Array.from({ length: 5 }, paused));
  const report = Buffer.from("80c9000100000001", "hex");
  for (let round = 0; round < 16; round++) {
    byRtcp.udp[0].rtcp.send(report, byRtcp.udp[0].serverPort + 1, "127.0.0.1");
    await Promise.all(["OPTIONS", "GET_PARAMETER", "SET_PARAMETER"].map((method, i) => byRequest[i].ask(method)));
    await sleep(250);
  }
  for (const client of [byRtcp, ...byRequest]) expect((await client.play()).status).toBe(200);
  await expect.poll(() => silent.hasEnded).toBe(true);
});

test("a TCP viewer that stops reading is waited for, and misses nothing", async () => {
  const client = await open("heavy.mp4").setUp();
  await client.play();
  client.socket.pause();
  await sleep(3500);
  expect(await metric(member, "covey_viewers", { protocol: "rtsp" })).toBe(1);
  client.socket.resume();
  await expect.poll(() => client.hasEnded).toBe(true);
  expect([client.tracks[0].frames, client.tracks[0].gaps]).toEqual([75, 0]);
});
