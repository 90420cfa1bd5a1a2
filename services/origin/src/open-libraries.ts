import { WireMeter } from "@covey/net";
import { type Lifetime, type Log, type Metrics, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { Indexer } from "./indexer.ts";
import { startListed } from "./listed/start-listed.ts";
import { type OpenLibrary, startMounts } from "./mounts/start-mounts.ts";
import type { OpenSource } from "./origin-library.ts";
import { Bucket } from "./s3/bucket.ts";
import { startFolder } from "./start-folder.ts";
import { type Authoriser, WebServer } from "./web/web-server.ts";
import { WebSource } from "./web/web-source.ts";
import { Share } from "./webdav/share.ts";

export type OriginSettings = Omit<Settings<"origin">, "nats" | "natsCa" | "cluster">;

/** Opens the main library and those of `--mount`, each by the scheme of its location. */
export function openLibraries(
  main: string | undefined,
  settings: OriginSettings,
  { metrics, log }: { metrics: Metrics; log: Log },
  life: Lifetime,
): Promise<OpenSource> {
  const locations = new Map([...(main === undefined ? [] : [["", main] as const]), ...(settings.mount ?? [])]);
  if (locations.size === 0) throw new UsageError("name a library, or some with --mount");
  const meter = new WireMeter();
  if ([...locations.values()].some(schemeOf))
    metrics.totalsBy(
      "covey_origin_upstream_bytes_total",
      "All bytes between this origin and its libraries' servers, with HTTP and IP headers",
      "direction",
      () => meter.totals,
    );
  if (settings.renditions && [...locations.values()].every(schemeOf))
    throw new UsageError("--renditions needs a library that is a folder on the origin's machine");

  const open: OpenLibrary = async (location, dataDir, life, log) => {
    const own = { ...settings, dataDir };
    const connect = (base: URL, authoriser: Authoriser): WebServer =>
      life.own(new WebServer(base, settings.upstreamTimeout, meter, authoriser, { allowed: settings.upstreamAllow }));
    const scheme = schemeOf(location);
    if (!scheme) return startFolder(location, own, life, log);
    if (/^https?$/.test(scheme)) return openWeb(location, own, meter, life, log);
    if (scheme === "s3") return startListed(new Bucket(location, settings.s3Endpoint, connect), own, life, log);
    if (/^(web)?davs?$/.test(scheme)) return startListed(new Share(location, connect, log), own, life, log);
    throw new UsageError(`a library is a folder, or a URL with http, https, s3, dav or davs, not ${scheme}`);
  };
  return main !== undefined && locations.size === 1
    ? open(main, settings.dataDir, life, log)
    : startMounts(locations, { open, dataDir: settings.dataDir }, life, log);
}

function schemeOf(location: string): string | undefined {
  return /^([a-z][a-z\d+]+):\/\//i.exec(location)?.[1].toLowerCase();
}

function openWeb(location: string, settings: OriginSettings, meter: WireMeter, life: Lifetime, log: Log): OpenSource {
  const base = URL.canParse(location) ? new URL(location) : undefined;
  if (!base || base.search || base.hash)
    throw new UsageError("the library's URL must be of the form https://host/base/");
  const source = life.own(new WebSource(base, settings, meter, log));
  return { source, indexer: new Indexer(source, log), catalogue: source.catalogue, isRemote: () => true };
}
