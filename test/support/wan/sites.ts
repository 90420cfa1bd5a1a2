import { expect, onTestFinished } from "vitest";
import type { MemberAddresses, ServiceAddresses } from "../cluster.ts";
import { COVEY, type Flags, metric, Service } from "../covey.ts";
import type { Namespace } from "../namespaces.ts";
import { scratchFolder } from "../scratch.ts";
import type { Wan } from "../wan.ts";
import { startWebServer } from "./nginx.ts";

export interface SiteOptions {
  members?: number;
  /** Further settings for each member. */
  member?: Flags;
  /** Further settings for the origin of `startSite`. */
  origin?: Flags;
  /** The build that runs at both ends. */
  script?: string;
}

/** Its members' addresses are on the loopback of the site's namespace, which `prefix` enters. */
export interface Site {
  members: (MemberAddresses & { prefix: string[] })[];
}

/** Runs a server until the test ends, and fails the test if it crashes. */
async function serve<Addresses>(host: Namespace, args: string[], flags: Flags, script = COVEY) {
  const service = await Service.start<Addresses>(args, flags, script, host.prefix);
  onTestFinished(async () => {
    if (service.hasCrashed) throw new Error(`covey ${args[0]} crashed:\n${service.log.slice(-4000)}`);
    await service.stop("SIGKILL");
  });
  return service.addresses;
}

async function whenReady(site: Namespace, addresses: MemberAddresses[], flags: Flags = {}): Promise<Site> {
  const members = addresses.map((member) => ({ ...member, prefix: site.prefix }));
  for (const member of members) {
    await expect.poll(() => site.get(`${member.admin}/readyz`)).toMatchObject({ status: 200 });
    if (flags.uplink === "rtp") await expect.poll(() => metric(member, "covey_feed_up")).toBe(1);
  }
  return { members };
}

/** NATS, Redis, a head and members, each a process of its own. */
async function startMembers({ site }: Wan, origin: string, { members = 3, member, script }: SiteOptions) {
  const [nats, redis] = ["nats://127.0.0.1:4222", "redis://127.0.0.1:6379"];
  site.start(["nats-server", "-a", "127.0.0.1"]);
  site.start(["redis-server", "--bind", "127.0.0.1", "--save", "", "--dir", scratchFolder()]);
  const startMember = (id: string) =>
    serve<MemberAddresses>(site, ["member"], { id, nats, origin, "data-dir": scratchFolder(), ...member }, script);
  const [head, ...addresses] = await Promise.all([
    serve<ServiceAddresses>(site, ["head"], { nats, redis }, script),
    ...Array.from({ length: members }, (_, i) => startMember(`m${i + 1}`)),
  ]);
  await expect.poll(() => metric({ ...head, prefix: site.prefix }, "covey_members")).toBe(members);
  return whenReady(site, addresses, member);
}

/** An origin at the far end, and a cluster at the site. */
export async function startSite(wan: Wan, library: string, options: SiteOptions = {}) {
  const flags = { host: wan.far.address, "data-dir": scratchFolder(), ...options.origin };
  const origin = await serve<ServiceAddresses>(wan.far, ["origin", library], flags, options.script);
  return startMembers(wan, origin.grpc, options);
}

/** A whole cluster at the far end, and at the site one whose origin is a member of that. */
export async function startChildSite(wan: Wan, library: string, options: SiteOptions = {}) {
  const flags = { host: wan.far.address, "data-dir": scratchFolder() };
  const parent = await serve<Site>(wan.far, ["up", library], flags, options.script);
  return startMembers(wan, parent.members[0].grpc, options);
}

/** Only a web server at the far end, and `covey up URL` at the site. */
export async function startWebSite(wan: Wan, library: string, { members = 3, member, script }: SiteOptions = {}) {
  const url = await startWebServer(wan, library);
  const up = await serve<Site>(wan.site, ["up", url], { members, "data-dir": scratchFolder(), ...member }, script);
  return whenReady(wan.site, up.members, member);
}
