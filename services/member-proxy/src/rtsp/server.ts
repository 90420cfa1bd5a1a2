import { createServer, type Socket } from "node:net";
import { createServer as createSecureServer } from "node:tls";
import { bindingOf, type Lifetime, listen, type MulticastSettings, type Settings, tlsOf } from "@covey/runtime";
import { Connection } from "./connection.ts";
import type { LiveParts } from "./live/live-session.ts";
import { Multicasts } from "./live/multicasts.ts";
import { Methods } from "./methods.ts";
import { Pacer } from "./pacer.ts";
import { Runs } from "./runs.ts";
import { Sessions } from "./sessions.ts";
import type { StoredParts } from "./stored-session.ts";
import { UdpPorts } from "./udp-ports.ts";

const SWEEP_MS = 1000;

type RtspSettings = Pick<
  Settings<"member">,
  "host" | "anyPort" | "rtspPort" | "rtpPort" | "sessionTimeout" | "maxConnections" | "tlsCert" | "tlsKey"
> &
  MulticastSettings;
type RtspParts = Omit<StoredParts & LiveParts, "pacer" | "runs" | "multicasts">;

/** Serves RTSP until the lifetime ends, and returns the port. */
export async function serveRtsp(parts: RtspParts, settings: RtspSettings, life: Lifetime): Promise<number> {
  const udp = life.own(await UdpPorts.open(bindingOf(settings, "rtpPort"), parts.system, parts.log));
  const pacer = life.own(new Pacer());
  const multicasts = life.own(new Multicasts(parts.id, settings, parts.metrics));
  const sessions = new Sessions(parts.viewings, settings.sessionTimeout);
  const methodParts = { ...parts, pacer, multicasts, sessions, udp, runs: new Runs(parts.readPath, life.signal) };
  const connections = new Set<Connection>();

  const serve = async (socket: Socket): Promise<void> => {
    const connection = new Connection(socket, parts.log, parts.system);
    const methods = new Methods(methodParts, connection);
    connections.add(connection);
    await connection.serve((request) => methods.answer(request));
    connections.delete(connection);
    // A UDP session may go on without its connection, until it times out.
    for (const session of connection.interleavedSessions) sessions.end(session, false);
  };
  // Half-open, so that a client which sends its requests and shuts its side still gets the replies.
  const [options, tls] = [{ noDelay: true, allowHalfOpen: true }, tlsOf(settings)];
  const server = tls
    ? createSecureServer({ ...options, ...tls }, serve).on("tlsClientError", (_, socket) => socket.destroy())
    : createServer(options, serve);
  server.maxConnections = settings.maxConnections;
  const port = await listen(server, bindingOf(settings, "rtspPort"));

  life.defer(() => {
    server.close();
    sessions.close();
    for (const connection of connections) connection.close();
  });
  life.repeat("expiring RTSP sessions", SWEEP_MS, () => {
    for (const connection of connections) {
      connection.noticeProgress();
      if (connection.sessions.size === 0 && sessions.isOverdue(connection.lastHeardMs)) connection.close();
    }
    sessions.expire();
  });
  return port;
}
