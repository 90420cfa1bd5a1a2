import { once } from "node:events";
import { readFileSync } from "node:fs";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { digestFields, digestResponse, MessageParser, type RtspRequest, writeRtpHeader } from "@covey/rtsp";
import { render } from "./ffmpeg.ts";
import { onTestFinished } from "./running-test.ts";

const FRAGMENT_BYTES = 1200;
const CODECS = {
  H264: {
    options: "-c:v libx264 -preset ultrafast -g 10 -bf 0 -sc_threshold 0 -threads 1",
    extension: "h264",
    isSet: (unit: Buffer) => [7, 8].includes(unit[0] & 31),
    isSlice: (unit: Buffer) => (unit[0] & 31) <= 5,
    fragmentHeader: (unit: Buffer, flags: number) => [(unit[0] & 0xe0) | 28, flags | (unit[0] & 31)],
  },
  H265: {
    options: "-c:v libx265 -preset ultrafast -x265-params keyint=10:bframes=0:open-gop=0:log-level=none",
    extension: "hevc",
    isSet: (unit: Buffer) => [32, 33, 34].includes(unit[0] >> 1),
    isSlice: (unit: Buffer) => unit[0] >> 1 < 32,
    fragmentHeader: (unit: Buffer, flags: number) => [49 << 1, unit[1], flags | (unit[0] >> 1)],
  },
};

export interface Habits {
  encoding?: keyof typeof CODECS;
  /** Which request alone keeps a session alive for 2 s. GET_PARAMETER is offered either way. */
  keptAliveBy?: "GET_PARAMETER" | "OPTIONS";
  strayBytes?: Buffer;
  /** From this picture on it has another SSRC, other sequence numbers and another clock. */
  restartsAt?: number;
  /** For Digest, with a nonce that expires at each PLAY. */
  password?: string;
  tls?: { cert: string; key: string };
}

/** A live camera that loops two seconds of video over TCP. It sends its parameter sets once, and not in its SDP. */
export async function startCamera(habits: Habits) {
  const { encoding = "H264", tls } = habits;
  const codec = CODECS[encoding];
  const file = render(
    `-f lavfi -i testsrc2=s=160x90:r=25:d=2 -pix_fmt yuv420p ${codec.options}`.split(" "),
    codec.extension,
  );
  const units = readFileSync(file, "latin1")
    .split("\0\0\x01")
    .slice(1)
    .map((text) => Buffer.from(text.replace(/\0+$/, ""), "latin1"));
  const pictures = units.filter(codec.isSlice);
  const sets = units.slice(0, units.indexOf(pictures[0])).filter(codec.isSet);
  const camera = { file, host: "", plays: 0, password: habits.password, sockets: new Set<Socket>() };

  function payloadsOf(unit: Buffer) {
    if (unit.length <= FRAGMENT_BYTES) return [unit];
    const payloads: Buffer[] = [];
    for (let at = codec.fragmentHeader(unit, 0).length - 1; at < unit.length; at += FRAGMENT_BYTES) {
      const flags = (payloads.length === 0 ? 0x80 : 0) | (at + FRAGMENT_BYTES >= unit.length ? 0x40 : 0);
      payloads.push(Buffer.from([...codec.fragmentHeader(unit, flags), ...unit.subarray(at, at + FRAGMENT_BYTES)]));
    }
    return payloads;
  }

  function stream(socket: Socket, isExpired: () => boolean) {
    let [number, sequence] = [0, 0];
    const timer = setInterval(() => {
      if (isExpired()) socket.destroy();
      const base = number >= (habits.restartsAt ?? Number.POSITIVE_INFINITY) ? 2_000_040_000 : 1000;
      const payloads = [...(number === 0 ? sets : []), ...payloadsOf(pictures[number % pictures.length])];
      for (const payload of payloads) {
        const header = Buffer.alloc(16, "$\0");
        header.writeUInt16BE(12 + payload.length, 2);
        const numbers = { ssrc: base, sequence: base + sequence++, timestamp: base + 3600 * number };
        writeRtpHeader(header, 4, { payloadType: 96, marker: payload === payloads.at(-1), ...numbers });
        socket.write(Buffer.concat([header, payload, habits.strayBytes ?? Buffer.alloc(0)]));
      }
      number++;
    }, 40);
    socket.on("close", () => clearInterval(timer));
  }

  function talk(socket: Socket) {
    const parser = new MessageParser();
    let [heardMs, nonce] = [0, "first"];
    const isUser = ({ method, headers }: RtspRequest) => {
      const fields = digestFields(headers.get("authorization") ?? "");
      const credentials = { username: "admin", password: camera.password ?? "" };
      return !camera.password || fields?.response === digestResponse(credentials, method, { ...fields, nonce });
    };
    const answer = (request: RtspRequest): [status: number, header?: string, body?: string] => {
      const { method } = request;
      if (!isUser(request)) return [401, `WWW-Authenticate: Digest realm="camera", nonce="${nonce}"`];
      if (method === "PLAY" || method === habits.keptAliveBy) heardMs = performance.now();
      if (method === "OPTIONS") return [200, "Public: OPTIONS, DESCRIBE, SETUP, PLAY, GET_PARAMETER"];
      if (method === "GET_PARAMETER" && habits.keptAliveBy === "OPTIONS") return [501];
      if (method === "SETUP") return [200, "Session: 7;timeout=2\r\nTransport: RTP/AVP/TCP;unicast;interleaved=0-1"];
      if (method === "DESCRIBE")
        return [
          200,
          undefined,
          `v=0\r\ns=camera\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 ${encoding}/90000\r\na=control:v\r\n`,
        ];
      if (method === "PLAY") {
        camera.plays++;
        nonce = "second";
        stream(socket, () => habits.keptAliveBy !== undefined && performance.now() - heardMs > 2500);
      }
      return [200];
    };
    camera.sockets.add(socket);
    socket.on("error", () => {}).on("close", () => camera.sockets.delete(socket));
    socket.on("data", (chunk) => {
      for (const request of parser.push(chunk)) {
        if (request.kind !== "request") continue;
        const [status, header = "Server: camera", body = ""] = answer(request);
        const head = `RTSP/1.0 ${status} -\r\nCSeq: ${request.headers.get("cseq")}\r\n${header}`;
        socket.write(`${head}\r\nContent-Length: ${body.length}\r\n\r\n${body}`);
      }
    });
  }

  const server = tls
    ? createTlsServer({ cert: readFileSync(tls.cert), key: readFileSync(tls.key) }, talk)
    : createServer(talk);
  await once(server.listen(0, "127.0.0.1"), "listening");
  camera.host = `127.0.0.1:${(server.address() as AddressInfo).port}`;
  onTestFinished(() => {
    server.close();
    for (const socket of camera.sockets) socket.destroy();
  });
  return camera;
}
