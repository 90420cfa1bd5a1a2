import { existsSync } from "node:fs";
import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Bus, MemoryTransport, NatsTransport } from "@covey/bus";
import { FileState, MovedState, RedisState, startHead } from "@covey/cluster-head";
import { defaultId, startMember } from "@covey/member-proxy";
import { startOrigin } from "@covey/origin";
import { type Log, messageOf, StartError, UsageError } from "@covey/runtime";
import { deriveSettings, flagName, type Settings } from "@covey/settings";
import { greeting } from "../output/greeting.ts";
import { runServer } from "../run-server.ts";

/** Beside the folder that this code is built into. */
const SAMPLES = fileURLToPath(new URL("../samples", import.meta.url));
const FIRST_GRPC_PORT = 7400;
const FOR_AN_ORIGIN = ["library", "mount", "source", "renditions", "broadcast"] as const;

/**
 * The services of a deployed cluster in one process. Unless others are named, it has its own origin, an in-process bus
 * for NATS and a file for Redis.
 */
export function up(given: string | undefined, settings: Settings<"up">, reread: () => Settings<"up">): Promise<void> {
  const { nats, redis, dataDir } = settings;
  if (!nats !== !redis) throw new UsageError("--nats and --redis go together");
  // One settings file may serve every command, so a library on the command line comes before its `origin`.
  const remote = given === undefined ? settings.origin : undefined;
  const library = given ?? settings.library ?? (settings.mount ? undefined : SAMPLES);

  return runServer(settings, reread, async (life, log) => {
    const transport = nats ? new NatsTransport(nats, log, settings.natsCa) : new MemoryTransport();
    const bus = life.own(new Bus(transport, settings.cluster, log));
    const nth = (port: number, n: number): number => port && port + n;
    // Other machines need ports that they can be told of, and that a firewall can let through.
    const grpcPort = settings.grpcPort ?? (nats ? FIRST_GRPC_PORT : 0);
    const serviceSettings = (n: number) =>
      deriveSettings(settings, { grpcPort: nth(grpcPort, n), adminPort: nth(settings.adminPort, n) });

    const unused = remote ? FOR_AN_ORIGIN.filter((key) => settings[key]).map((key) => `--${flagName(key)}`) : [];
    if (unused.length > 0)
      log.warn({ settings: unused }, `these have no effect here; set them on the origin at ${remote}`);
    const originLog = log.child({ service: "origin" });
    const origin = remote
      ? { addresses: { grpc: remote }, paths: () => [] }
      : life.own(await startOrigin(library, serviceSettings(0), { bus, log: originLog }));
    await mkdir(dataDir, { recursive: true }).catch((error) => {
      throw new StartError(`--data-dir ${dataDir} cannot be written: ${messageOf(error)}`);
    });

    const prefix = idPrefix(settings);
    const starting = Array.from({ length: settings.members ?? (remote ? 1 : 3) }, async (_, i) => {
      const name = `m${i + 1}`;
      const own = { id: prefix + name, origin: origin.addresses.grpc, dataDir: join(dataDir, name), rtpPort: 0 };
      const ports = { httpPort: nth(settings.httpPort, i), rtspPort: nth(settings.rtspPort, i) };
      const unadvertised = { advertiseHttp: undefined, advertiseRtsp: undefined };
      return startMember(deriveSettings(serviceSettings(2 + i), { ...own, ...ports, ...unadvertised }), { bus, log });
    });
    // Together, so that the grace for viewers is waited out once.
    life.defer(() => Promise.allSettled(starting.map(async (member) => (await member).close())));
    const members = (await Promise.all(starting)).map((member) => member.addresses);

    const headLog = log.child({ service: "head" });
    const state = life.own(await openState(settings, headLog));
    const head = life.own(await startHead(serviceSettings(1), { bus, state, log: headLog }));

    return {
      addresses: { origin: origin.addresses, head: head.addresses, members },
      greeting: greeting(origin.paths(), members, head.addresses.admin),
    };
  });
}

function openState({ dataDir, redis, redisCa, cluster }: Settings<"up">, log: Log): Promise<FileState | MovedState> {
  const file = join(dataDir, "head.json");
  return redis ? MovedState.open(new RedisState(redis, cluster, log, redisCa), file, log) : FileState.open(file, log);
}

/** The machine that a site began on keeps its members' names. Those of a machine that joins must differ from them. */
function idPrefix({ idPrefix, nats, dataDir }: Settings<"up">): string {
  if (idPrefix) return `${idPrefix}-`;
  const beganHere = ["head.json", "head.json.moved"].some((name) => existsSync(join(dataDir, name)));
  return !nats || beganHere ? "" : `${defaultId(dataDir)}-`;
}
