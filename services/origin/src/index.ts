import { ORIGIN_BEATS } from "@covey/cluster";
import { addLibraryService } from "@covey/library";
import {
  type Bus,
  bindingOf,
  hostAndPort,
  Lifetime,
  type Log,
  Metrics,
  reachableHost,
  type Settings,
  serveAdmin,
  serveGrpc,
} from "@covey/runtime";
import { startFolder } from "./folder/start-folder.ts";
import { OriginLibrary } from "./origin-library.ts";

const BEAT_MS = 2000;

export interface Origin {
  addresses: { grpc: string; admin: string };
  /** The paths in the library now. */
  paths(): string[];
  close(): Promise<void>;
}

export function startOrigin(
  location: string,
  settings: Omit<Settings<"origin">, "nats" | "cluster">,
  { bus, log }: { bus?: Bus; log: Log },
): Promise<Origin> {
  return Lifetime.start(log, async (life) => {
    const metrics = new Metrics();
    const { source, indexer } = await startFolder(location, settings.rescan, life, log);
    const library = new OriginLibrary(source, indexer, metrics);

    const grpc = life.own(
      await serveGrpc(bindingOf(settings, "grpcPort"), (server) => addLibraryService(server, library)),
    );
    const admin = life.own(
      await serveAdmin({ binding: bindingOf(settings, "adminPort"), metrics, whyNotReady: () => undefined }),
    );
    const host = reachableHost(settings);
    const addresses = { grpc: hostAndPort(host, grpc.port), admin: `http://${hostAndPort(host, admin.port)}` };

    if (bus) {
      const beat = { grpcAddress: addresses.grpc, adminUrl: addresses.admin };
      life.repeat("announcing", BEAT_MS, () => bus.publish(ORIGIN_BEATS, { ...beat, titles: source.catalogue.size }));
    }
    log.info({ ...addresses, titles: source.catalogue.size }, "origin ready");
    return { addresses, paths: () => [...source.catalogue.values()].map((title) => title.path) };
  });
}
