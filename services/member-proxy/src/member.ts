import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { addLibraryService } from "@covey/library";
import { DonorServiceService, HashServiceService, MemberServiceService, SeedServiceService } from "@covey/proto";
import {
  type Bus,
  bindingOf,
  hostAndPort,
  isLoopback,
  Lifetime,
  type Log,
  pause,
  reachableHost,
  serveAdmin,
  serveGrpc,
  tlsOf,
} from "@covey/runtime";
import { LinkServer, RangeSender, Sites } from "@covey/uplink";
import { relaySchedule } from "./broadcast/relay-schedule.ts";
import { NEWS_MS, sendHeartbeats } from "./cluster/heartbeats.ts";
import { memberHashes } from "./cluster/member-hashes.ts";
import { MemberLibrary } from "./cluster/member-library.ts";
import { memberService } from "./cluster/member-service.ts";
import { obeyPlan } from "./cluster/obey-plan.ts";
import { seedService } from "./cluster/seed-service.ts";
import { serveHttp } from "./http/server.ts";
import { assemble, type MemberSettings } from "./parts.ts";
import { donorService } from "./reuse/own-donors.ts";
import { serveRtsp } from "./rtsp/server.ts";

/** How long a starting member waits to meet the origin and its peers before it serves without them. */
const INTRODUCTIONS_MS = 1500;

export interface Member {
  addresses: { id: string; rtsp: string; http: string; admin: string; grpc: string };
  close(): Promise<void>;
}

export function startMember(
  settings: MemberSettings,
  { bus, log: parentLog }: { bus: Bus; log: Log },
): Promise<Member> {
  const id = settings.id ?? defaultId(settings.dataDir);
  const log = parentLog.child({ member: id });
  return Lifetime.start(log, async (life) => {
    const parts = await assemble(settings, { id, bus, log }, life);
    const { origin, titles, roster, drain, metrics, incarnation, capacityBytes } = parts;

    const grpc = life.own(
      await serveGrpc(bindingOf(settings, "grpcPort"), (server, socketOf) => {
        const library = new MemberLibrary(parts);
        const sites = new Sites({ library });
        addLibraryService(server, library, new RangeSender(sites));
        new LinkServer(sites, log).addTo(server, socketOf);
        server.addService(DonorServiceService, donorService(parts.ownDonors));
        server.addService(HashServiceService, memberHashes(parts));
        server.addService(MemberServiceService, memberService(parts));
        server.addService(SeedServiceService, seedService(parts));
        relaySchedule(server, parts.tuner.line, origin);
      }),
    );
    const whyNotReady = (): string | undefined => {
      if (life.signal.aborted) return "shutting down";
      if (drain.isDraining) return "being drained";
      return origin.loop ?? (titles.isKnown ? undefined : `waiting for the origin at ${settings.origin}`);
    };
    const admin = life.own(
      await serveAdmin({ binding: bindingOf(settings, "adminPort"), tls: tlsOf(settings), metrics, whyNotReady }),
    );
    const http = life.own(await serveHttp(parts, settings));
    const rtspPort = await serveRtsp(parts, settings, life);

    const secure = settings.tlsCert ? "s" : "";
    const at = (port: number): string => hostAndPort(reachableHost(settings), port);
    const addresses = {
      id,
      rtsp: `rtsp${secure}://${at(rtspPort)}`,
      http: `http${secure}://${at(http.port)}`,
      admin: `${admin.scheme}://${at(admin.port)}`,
      grpc: at(grpc.port),
    };
    const member = {
      id,
      incarnation,
      capacityBytes,
      rtspUrl: baseOf(settings.advertiseRtsp) ?? addresses.rtsp,
      httpUrl: baseOf(settings.advertiseHttp) ?? addresses.http,
      adminUrl: addresses.admin,
      grpcAddress: addresses.grpc,
    };
    parts.search.urls = { http: member.httpUrl, rtsp: member.rtspUrl };
    if (parts.gate.isClosed && !settings.grpcCa && !isLoopback(settings.host))
      log.warn("viewers need leave, but anyone who reaches the gRPC port can read every title; set --grpc-ca");
    obeyPlan(parts, life);
    sendHeartbeats({ ...parts, member }, life);

    const deadlineMs = performance.now() + INTRODUCTIONS_MS;
    const hasMetAll = (): boolean => titles.isCurrent && roster.lastHeardMs > 0 && origin.feed?.isUp !== false;
    while (!hasMetAll() && performance.now() < deadlineMs) await pause(10);
    await pause(2 * NEWS_MS);
    log.info(addresses, "member ready");
    return { addresses };
  });
}

function baseOf(url: URL | undefined): string | undefined {
  return url && `${url.protocol}//${url.host}${url.pathname.replace(/\/+$/, "")}`;
}

function defaultId(dataDir: string): string {
  const folder = createHash("sha256").update(resolve(dataDir)).digest("hex").slice(0, 6);
  return `${hostname()
    .split(".")[0]
    .replace(/[^\w-]/g, "")
    .slice(0, 48)}-${folder}`;
}
