import { createServer, type Socket } from "node:net";
import { createServer as createSecureServer } from "node:tls";
import { followCertificate, listen, type MulticastSettings, tlsOf } from "@covey/net";
import type { Lifetime } from "@covey/runtime";
import { bindingOf, type Settings } from "@covey/settings";
import { tuneEngineForPacing } from "../system/engine.ts";
import type { SystemCalls } from "../system/system-calls.ts";
import type { AccessLog } from "../viewing/access-log.ts";
import { Multicasts } from "./live/multicasts.ts";
import { type MethodParts, Methods } from "./methods.ts";
import { Connection } from "./session/connection.ts";
import { Pacer } from "./session/pacer.ts";
import { Sessions } from "./session/sessions.ts";
import { Tunnels } from "./session/tunnels.ts";
import { UdpPorts } from "./session/udp-ports.ts";
import { Runs } from "./stored/runs.ts";

const SWEEP_MS = 1000;

type RtspSettings = Pick<
  Settings<"member">,
  "host" | "anyPort" | "rtspPort" | "rtpPort" | "sessionTimeout" | "maxConnections" | "tlsCert" | "tlsKey"
> &
  MulticastSettings;
type RtspParts = Omit<MethodParts, "pacer" | "runs" | "multicasts" | "sessions" | "udp"> & {
  system: SystemCalls | undefined;
  accessLog: AccessLog | undefined;
};

/** Serves RTSP until the lifetime ends, and returns the port. */
export async function serveRtsp(parts: RtspParts, settings: RtspSettings, life: Lifetime): Promise<number> {
  const udp = life.own(await UdpPorts.open(bindingOf(settings, "rtpPort"), parts.system, parts.log));
  const pacer = life.own(new Pacer(tuneEngineForPacing));
  const multicasts = life.own(new Multicasts(parts.id, settings, parts.metrics));
  const sessions = new Sessions(parts.viewings, settings.sessionTimeout, parts.accessLog);
  const methodParts = { ...parts, pacer, multicasts, sessions, udp, runs: new Runs(parts.readPath, life.signal) };
  const connections = new Map<Connection, Socket>();
  const tunnels = new Tunnels(parts.access);

  const serve = async (socket: Socket): Promise<void> => {
    const connection = new Connection(socket, parts.log, parts.system, parts.accessLog);
    const methods = new Methods(methodParts, connection);
    connections.set(connection, socket);
    await connection.serve(tunnels.requestsOn(socket), (request) => methods.answer(request));
    connections.delete(connection);
    // A UDP session may go on without its connection, until it times out.
    for (const session of connection.interleavedSessions) sessions.end(session, false);
  };
  // Half-open, so that a client which sends its requests and shuts its side still gets the replies.
  const [options, tls] = [{ noDelay: true, allowHalfOpen: true }, tlsOf(settings)];
  const server = tls
    ? followCertificate(createSecureServer({ ...options, ...tls }, serve), tls).on("tlsClientError", (_, socket) =>
        socket.destroy(),
      )
    : createServer(options, serve);
  server.maxConnections = settings.maxConnections;
  const port = await listen(server, bindingOf(settings, "rtspPort"));

  life.defer(() => {
    server.close();
    sessions.close();
    for (const connection of connections.keys()) connection.close();
  });
  life.repeat("expiring RTSP sessions", SWEEP_MS, () => {
    for (const [connection, socket] of connections) {
      if (tunnels.isPost(socket)) continue;
      connection.noticeProgress();
      if (connection.sessions.size === 0 && sessions.isOverdue(connection.lastHeardMs)) connection.close();
    }
    sessions.expire();
  });
  return port;
}
