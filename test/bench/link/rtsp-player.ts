import { connect } from "node:net";
import { formatRequest, MessageParser, parseRtp, parseSdp, unwrap } from "@covey/rtsp";
import type { Viewing } from "./viewing.ts";

const KEEP_ALIVE_SECONDS = 20;

/** RTP interleaved on the connection. The player holds the film as far as every track has a whole frame. */
export async function playRtsp(url: string, viewing: Viewing, redirects = 3): Promise<void> {
  const { hostname, port } = new URL(url);
  const socket = connect({ host: hostname, port: Number(port), noDelay: true, signal: viewing.signal });
  const messages = (async function* () {
    const parser = new MessageParser();
    for await (const chunk of socket) yield* parser.push(chunk);
  })();
  async function next() {
    const { done, value } = await messages.next();
    if (done) throw new Error("RTSP connection closed");
    if (value.kind === "response" && value.status >= 400) throw new Error(`RTSP ${value.status}`);
    return value;
  }

  let [cseq, session] = [0, undefined as string | undefined];
  const send = (method: string, target: string, headers = {}) =>
    socket.write(formatRequest(method, target, { CSeq: ++cseq, Session: session, ...headers }));
  async function ask(method: string, target: string, headers = {}) {
    send(method, target, headers);
    const answer = await next();
    if (answer.kind !== "response") throw new Error(`${method} was not answered`);
    session ??= answer.headers.get("session")?.split(";")[0];
    return answer;
  }

  const described = await ask("DESCRIBE", url, { Accept: "application/sdp" });
  const location = described.headers.get("location");
  if (location) {
    socket.destroy();
    if (redirects === 0) throw new Error("too many redirects");
    return playRtsp(location, viewing, redirects - 1);
  }
  const { media, control } = parseSdp(`${described.body}`, url, described.headers.get("content-base"));
  for (const [i, medium] of media.entries())
    await ask("SETUP", medium.control, { Transport: `RTP/AVP/TCP;unicast;interleaved=${2 * i}-${2 * i + 1}` });
  await ask("PLAY", control, { Range: "npt=0-" });

  const tracks = media.map(({ clockRate }) => ({ clockRate, zero: undefined as number | undefined, ticks: 0 }));
  for (let keptAliveAt = 0; ; ) {
    const message = await next();
    if (viewing.seconds > keptAliveAt + KEEP_ALIVE_SECONDS) {
      keptAliveAt = viewing.seconds;
      send("OPTIONS", control);
    }
    if (message.kind !== "frame" || message.channel % 2 === 1) continue;
    const [track, packet] = [tracks[message.channel / 2], parseRtp(message.packet)];
    if (!packet) throw new Error("malformed RTP");
    viewing.bytes += packet.payload.length;
    track.zero ??= packet.timestamp;
    if (!packet.marker) continue;
    track.ticks = unwrap(packet.timestamp, 32, track.zero + track.ticks) - track.zero;
    viewing.holds(Math.min(...tracks.map(({ ticks, clockRate }) => ticks / clockRate)));
  }
}
