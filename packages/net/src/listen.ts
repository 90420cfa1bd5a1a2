import { once } from "node:events";
import { type AddressInfo, isIPv6, type Server } from "node:net";
import { hostname } from "node:os";
import { codeOf, messageOf, StartError } from "@covey/runtime";

/** Where one listener binds, and the flag to blame if it cannot. */
export interface Binding {
  host: string;
  port: number;
  flag: string;
}

export function hostAndPort(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** The name that others use for this service. A wildcard address is of no use to them. */
export function reachableHost(settings: { host: string; advertise?: string }): string {
  return settings.advertise ?? (["0.0.0.0", "::"].includes(settings.host) ? hostname() : settings.host);
}

/** Starts listening and returns the port. */
export async function listen(server: Server, binding: Binding): Promise<number> {
  try {
    await once(server.listen({ host: binding.host, port: binding.port, backlog: 4096 }), "listening");
  } catch (error) {
    throw bindError(binding, error);
  }
  return (server.address() as AddressInfo).port;
}

export function bindError({ host, port, flag }: Binding, cause: unknown): StartError {
  const reasons: Record<string, string> = {
    EADDRINUSE: `the port is in use; choose another with ${flag}, or pass --any-port`,
    EACCES: `this user may not open the port; choose another with ${flag}`,
    EADDRNOTAVAIL: "--host is not an address of this machine",
    ENOTFOUND: "--host is not a known name",
    EAI_AGAIN: "--host is not a known name",
  };
  const reason = reasons[codeOf(cause) ?? ""] ?? messageOf(cause);
  return new StartError(`cannot listen on ${hostAndPort(host, port)}: ${reason}`, { cause });
}

export function isLoopback(host: string): boolean {
  return /^(localhost|127(\.\d+){3}|\[?::1\]?)$/i.test(host);
}
