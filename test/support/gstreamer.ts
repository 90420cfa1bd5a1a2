import { execFileSync } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { type AddressInfo, connect, createServer } from "node:net";
import { join } from "node:path";
import { onTestFinished } from "./running-test.ts";
import { startServer } from "./servers.ts";

/** GStreamer's RTSP server, compiled once. */
export function gstServerProgram() {
  const source = join(import.meta.dirname, "gst-server.c");
  const folder = join(import.meta.dirname, "../../node_modules/.cache");
  const program = join(folder, `gst-server-${createHash("md5").update(readFileSync(source)).digest("hex")}`);
  if (existsSync(program)) return program;
  mkdirSync(folder, { recursive: true });
  const flags = execFileSync("pkg-config", ["--cflags", "--libs", "gstreamer-rtsp-server-1.0"], { encoding: "utf8" });
  const unfinished = join(folder, randomUUID());
  execFileSync("cc", [source, "-o", unfinished, ...flags.trim().split(/\s+/)]);
  renameSync(unfinished, program);
  return program;
}

export const storedPipeline = (file: string) =>
  `( filesrc location=${file} ! qtdemux name=tracks tracks.video_0 ! queue ! rtph264pay name=pay0 pt=96 tracks.audio_0 ! queue ! rtpmp4gpay name=pay1 pt=97 )`;

export const LIVE_PIPELINE =
  "( videotestsrc is-live=true pattern=ball ! video/x-raw,width=160,height=120,framerate=25/1 ! openh264enc gop-size=12 ! h264parse ! rtph264pay config-interval=-1 name=pay0 pt=96 audiotestsrc is-live=true ! alawenc ! rtppcmapay name=pay1 pt=8 )";

export async function startGstServer(
  pipeline: string,
  { port, credentials = [] }: { port?: number; credentials?: string[] } = {},
) {
  const server = await startServer(
    gstServerProgram(),
    "rtsp",
    (chosen) => [`${chosen}`, pipeline, ...credentials],
    port,
  );
  onTestFinished(() => void server.stop("SIGKILL"));
  return server;
}

/** Stands in front of an RTSP server, counts its sessions, and loses the UDP packets that `loses` picks by their number. */
export async function startRtspTap(serverPort: number, loses: (packet: number) => boolean = () => false) {
  const counts = { plays: [] as string[], lost: 0 };
  const reroute = async (clientPort: number) => {
    const socket = createSocket("udp4");
    await once(socket.bind(0, "127.0.0.1"), "listening");
    let number = 0;
    socket.on("message", (packet) =>
      clientPort % 2 === 0 && loses(number++) ? counts.lost++ : socket.send(packet, clientPort, "127.0.0.1"),
    );
    return socket.unref().address().port;
  };
  const tap = createServer((near) => {
    const far = connect(serverPort, "127.0.0.1");
    for (const [one, other] of [
      [near, far],
      [far, near],
    ])
      one.on("error", () => {}).on("close", () => other.destroy());
    far.pipe(near);
    near.on("data", async (chunk) => {
      let text = chunk.toString("latin1");
      if (text.startsWith("PLAY")) counts.plays.push(/^Range: (.*)\r/m.exec(text)?.[1] ?? "");
      const [asked, rtp, rtcp] = /client_port=(\d+)-(\d+)/.exec(text) ?? [];
      if (asked) text = text.replace(asked, `client_port=${await reroute(Number(rtp))}-${await reroute(Number(rtcp))}`);
      far.write(text, "latin1");
    });
  }).listen(0, "127.0.0.1");
  await once(tap, "listening");
  onTestFinished(() => void tap.close());
  return { host: `127.0.0.1:${(tap.address() as AddressInfo).port}`, counts };
}
