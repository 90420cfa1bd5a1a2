import { copyFileSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { COVEY, type Flags, metric, Service } from "./covey.ts";
import { type LinkShape, startLink } from "./link.ts";
import { onTestFinished } from "./running-test.ts";
import { freePort, startNats, startRedis } from "./servers.ts";

export type MemberAddresses = { id: string; rtsp: string; http: string; admin: string; grpc: string };
export type ServiceAddresses = { grpc: string; admin: string };
/** Contents by path in the library; a string names a file to copy. */
export type Files = Record<string, Buffer | string>;

export interface Placed {
  path: string;
  popularityIndex: number;
  viewings: number;
  replicas: number;
  pinned: boolean;
  planned: string[];
  holders: string[];
  cachedBy: string[];
}

type Defer = (cleanUp: () => unknown) => void;

/** What a scenario can do with a cluster, however that is run. */
export abstract class Cluster {
  readonly folder = mkdtempSync(join(tmpdir(), "covey-"));
  readonly library = join(this.folder, "library");
  readonly #cleanUps: (() => unknown)[] = [];
  readonly #services: Service<unknown>[] = [];

  abstract readonly origin: ServiceAddresses;
  abstract readonly head: ServiceAddresses;
  abstract readonly members: MemberAddresses[];

  constructor(files: Files, defer: Defer) {
    defer(() => this.stop());
    mkdirSync(this.library);
    for (const [path, contents] of Object.entries(files)) this.put(path, contents);
  }

  /** Adds or replaces a file of the library in one step. */
  put(path: string, contents: Buffer | string) {
    const unfinished = join(this.folder, "incoming");
    if (typeof contents === "string") copyFileSync(contents, unfinished);
    else writeFileSync(unfinished, contents);
    mkdirSync(dirname(join(this.library, path)), { recursive: true });
    renameSync(unfinished, join(this.library, path));
  }

  get log() {
    return this.#services.map((service) => service.log).join("");
  }

  dataDir(id: string) {
    return join(this.folder, "data", id);
  }

  originSent() {
    return metric(this.origin, "covey_origin_sent_bytes_total");
  }

  /** A metric summed over the members. */
  async total(name: string, labels?: Record<string, string>) {
    const values = await Promise.all(this.members.map((member) => metric(member, name, labels)));
    return values.reduce((sum, value) => sum + value);
  }

  async placement(): Promise<Placed[]> {
    return ((await (await fetch(`${this.head.admin}/api/placement`)).json()) as { titles: Placed[] }).titles ?? [];
  }

  async placed(path: string) {
    return (await this.placement()).find((title) => title.path === path);
  }

  /** Stops everything, and fails the test if a service crashed on the way. */
  async stop() {
    const crashed = this.#services.find((service) => service.hasCrashed);
    await Promise.all(this.#services.map((service) => service.stop("SIGKILL")));
    for (const cleanUp of this.#cleanUps.splice(0)) await cleanUp();
    rmSync(this.folder, { recursive: true, force: true, maxRetries: 3 });
    if (crashed) throw new Error(`a service crashed:\n${crashed.log.slice(-4000)}`);
  }

  defer(cleanUp: () => unknown) {
    this.#cleanUps.push(cleanUp);
  }

  async run<Addresses>(args: string[], flags: Flags, prefix: string[] = [], script = COVEY) {
    const service = await Service.start<Addresses>(args, flags, script, prefix);
    this.#services.push(service);
    return service;
  }
}

class Embedded extends Cluster {
  process!: Service<{ origin: ServiceAddresses; head: ServiceAddresses; members: MemberAddresses[] }>;

  get origin() {
    return this.process.addresses.origin;
  }
  get head() {
    return this.process.addresses.head;
  }
  get members() {
    return this.process.addresses.members;
  }
}

/** `covey up`. It stops with the test, unless `defer` takes the job. */
export async function startUp(
  files: Files,
  flags: Flags = {},
  defer: Defer = onTestFinished as Defer,
  library?: string,
) {
  const cluster = new Embedded(files, defer);
  cluster.process = await cluster.run(["up", library ?? cluster.library], {
    "data-dir": join(cluster.folder, "data"),
    period: "1h",
    ...flags,
  });
  return cluster;
}

class Separate extends Cluster {
  nats!: Awaited<ReturnType<typeof startNats>>;
  redis!: Awaited<ReturnType<typeof startRedis>>;
  originProcess!: Service<ServiceAddresses>;
  readonly headProcesses: Service<ServiceAddresses>[] = [];
  readonly memberProcesses: Service<MemberAddresses>[] = [];

  get origin() {
    return this.originProcess.addresses;
  }
  get head() {
    return this.headProcesses[0].addresses;
  }
  get members() {
    return this.memberProcesses.map((member) => member.addresses);
  }

  async addHead(flags: Flags = {}, script = COVEY) {
    const common = { nats: this.nats.url, redis: this.redis.url, period: "1h" };
    const head = await this.run<ServiceAddresses>(["head"], { ...common, ...flags }, [], script);
    this.headProcesses.push(head);
    return head;
  }

  async addMember(id: string, flags: Flags = {}, prefix: string[] = [], script = COVEY) {
    const common = { id, nats: this.nats.url, origin: this.origin.grpc, "data-dir": this.dataDir(id) };
    const member = await this.run<MemberAddresses>(["member"], { ...common, ...flags }, prefix, script);
    this.memberProcesses.push(member);
    this.memberProcesses.sort((a, b) => a.addresses.id.localeCompare(b.addresses.id));
    return member;
  }
}

interface Layout {
  members: number;
  origin?: Flags;
  head?: Flags;
  member?: Flags;
  /** In place of the cluster's own folder. */
  library?: string;
  /** Other builds than this one. */
  scripts?: { origin?: string; head?: string; member?: string };
}

/** Each service as a process of its own, on real NATS and Redis. */
export async function startCluster(files: Files, layout: Layout, defer: Defer = onTestFinished as Defer) {
  const cluster = new Separate(files, defer);
  cluster.defer(() => Promise.all([cluster.nats?.stop("SIGKILL"), cluster.redis?.stop("SIGKILL")]));
  [cluster.nats, cluster.redis] = await Promise.all([startNats(), startRedis()]);
  const { scripts = {} } = layout;
  const originFlags = {
    nats: cluster.nats.url,
    "any-port": false,
    "admin-port": 0,
    "grpc-port": await freePort(),
    "data-dir": cluster.dataDir("origin"),
    ...layout.origin,
  };
  cluster.originProcess = await cluster.run(
    ["origin", layout.library ?? cluster.library],
    originFlags,
    [],
    scripts.origin,
  );
  const members = Array.from({ length: layout.members }, (_, i) =>
    cluster.addMember(`m${i + 1}`, layout.member, [], scripts.member),
  );
  await Promise.all([cluster.addHead(layout.head, scripts.head), ...members]);
  return cluster;
}

/** An origin, and one member on the far side of a link. */
export async function startBehindLink(files: Files, shape: Partial<LinkShape>, flags: Flags = {}) {
  const cluster = await startCluster(files, { members: 0 });
  const link = await startLink(cluster.origin.grpc, shape);
  const service = await cluster.addMember("m1", { origin: link.address, ...flags });
  return { cluster, link, service, member: service.addresses };
}

/** Holds a suite's clean-ups, for a cluster that several tests share: pass `defer` on, and `cleanUp` to afterAll. */
export function suiteScope() {
  const cleanUps: (() => unknown)[] = [];
  return {
    defer: (cleanUp: () => unknown) => void cleanUps.push(cleanUp),
    cleanUp: async () => {
      for (const cleanUp of cleanUps.splice(0).reverse()) await cleanUp();
    },
  };
}
