import { createHash } from "node:crypto";
import { hostname } from "node:os";
import { resolve } from "node:path";
import { hostAndPort, reachableHost } from "@covey/net";
import type { MemberInfo } from "@covey/proto";
import type { Settings } from "@covey/settings";

export type Addresses = Record<"id" | "rtsp" | "http" | "admin" | "grpc", string>;

type AddressSettings = Parameters<typeof reachableHost>[0] &
  Pick<Settings<"member">, "tlsCert" | "advertiseRtsp" | "advertiseHttp">;

/** Where a member listens, and where it tells the cluster that it can be reached, which a proxy may make different. */
export function addressesOf(
  id: string,
  ports: Record<"rtsp" | "http" | "admin" | "grpc", number>,
  adminScheme: string,
  settings: AddressSettings,
): { addresses: Addresses; advertised: Pick<MemberInfo, "rtspUrl" | "httpUrl" | "adminUrl" | "grpcAddress"> } {
  const secure = settings.tlsCert ? "s" : "";
  const at = (port: number): string => hostAndPort(reachableHost(settings), port);
  const addresses = {
    id,
    rtsp: `rtsp${secure}://${at(ports.rtsp)}`,
    http: `http${secure}://${at(ports.http)}`,
    admin: `${adminScheme}://${at(ports.admin)}`,
    grpc: at(ports.grpc),
  };
  const advertised = {
    rtspUrl: baseOf(settings.advertiseRtsp) ?? addresses.rtsp,
    httpUrl: baseOf(settings.advertiseHttp) ?? addresses.http,
    adminUrl: addresses.admin,
    grpcAddress: addresses.grpc,
  };
  return { addresses, advertised };
}

function baseOf(url: URL | undefined): string | undefined {
  return url && `${url.protocol}//${url.host}${url.pathname.replace(/\/+$/, "")}`;
}

export function defaultId(dataDir: string): string {
  const folder = createHash("sha256").update(resolve(dataDir)).digest("hex").slice(0, 6);
  return `${hostname()
    .split(".")[0]
    .replace(/[^\w-]/g, "")
    .slice(0, 48)}-${folder}`;
}
