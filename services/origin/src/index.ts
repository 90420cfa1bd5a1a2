import type { Bus } from "@covey/bus";
import { addLibraryService, isSeries } from "@covey/library";
import { hostAndPort, reachableHost, serveAdmin, serveGrpc, tlsOf, WireMeter } from "@covey/net";
import { HashServiceService } from "@covey/proto";
import { Lifetime, type Log, Metrics, messageOf, UsageError } from "@covey/runtime";
import { bindingOf, type Settings } from "@covey/settings";
import { FeedSocket, LegacyFeedServer, LinkServer, RangeSender, Sites } from "@covey/uplink";
import { Broadcaster } from "./broadcast/broadcaster.ts";
import { hashService } from "./hash-service.ts";
import { Indexer } from "./indexer.ts";
import { type OpenSource, OriginLibrary } from "./origin-library.ts";
import { startRenditions } from "./renditions/renditions.ts";
import { RtspSources } from "./rtsp/rtsp-sources.ts";
import { startFolder } from "./start-folder.ts";
import { TextTracks } from "./text-tracks.ts";
import { type WebSettings, WebSource } from "./web/web-source.ts";

export interface Origin {
  addresses: { grpc: string; admin: string };
  /** The paths in the library now. */
  paths(): string[];
  close(): Promise<void>;
}

export function startOrigin(
  location: string,
  settings: Omit<Settings<"origin">, "nats" | "natsCa" | "cluster">,
  { bus, log }: { bus?: Bus; log: Log },
): Promise<Origin> {
  return Lifetime.start(log, async (life) => {
    const metrics = new Metrics();
    const opened = /^https?:\/\//i.test(location)
      ? openWeb(location, settings, metrics, life, log)
      : await startFolder(location, settings, life, log);
    const library = new OriginLibrary(
      opened,
      await RtspSources.start(settings, life, log),
      new TextTracks(opened, log),
      await startRenditions(opened, settings, { metrics, log }, life),
      metrics,
    );
    const meter = new WireMeter();
    const sites = new Sites({ library: library.uncounted, count: library.countMedia, cap: settings.uplinkLimit });
    const ranges = new RangeSender(sites);
    const feedSocket = life.own(new FeedSocket(settings.host, meter));
    const links = new LinkServer(sites, log, feedSocket);
    const legacyFeeds = new LegacyFeedServer(ranges, feedSocket);
    metrics.gauge(
      "covey_origin_feed_rate_bytes_per_second",
      "What rate control allows the packet feeds, in all",
      () => links.feedRate + legacyFeeds.rate,
    );
    metrics.totalsBy(
      "covey_origin_link_bytes_total",
      "All bytes between this origin and members, with the catalogue, upkeep, repeats and IP headers, but not broadcasts",
      "direction",
      () => meter.totals,
    );
    const broadcaster = new Broadcaster({ library, metrics, bus, log }, settings);
    await broadcaster.start(life);

    const grpc = life.own(
      await serveGrpc(
        bindingOf(settings, "grpcPort"),
        (server, socketOf) => {
          addLibraryService(server, library, ranges);
          links.addTo(server, socketOf);
          legacyFeeds.addTo(server);
          broadcaster.addTo(server);
          server.addService(HashServiceService, hashService(library, metrics));
        },
        (socket) => {
          meter.watch(socket);
          links.tune(socket);
        },
      ),
    );
    await feedSocket
      .listen(grpc.port)
      .catch((error) => log.warn({ cause: messageOf(error) }, "cannot offer a packet feed"));
    const admin = life.own(
      await serveAdmin({
        binding: bindingOf(settings, "adminPort"),
        tls: tlsOf(settings),
        metrics,
        whyNotReady: () => undefined,
      }),
    );
    const host = reachableHost(settings);
    const addresses = {
      grpc: hostAndPort(host, grpc.port),
      admin: `${admin.scheme}://${hostAndPort(host, admin.port)}`,
    };

    log.info({ ...addresses, titles: library.catalogue.size }, "origin ready");
    return {
      addresses,
      paths: () =>
        [...library.catalogue.values()].flatMap(({ path, madeFrom }) => (isSeries(path) || madeFrom ? [] : path)),
    };
  });
}

function openWeb(location: string, settings: WebSettings, metrics: Metrics, life: Lifetime, log: Log): OpenSource {
  const base = URL.canParse(location) ? new URL(location) : undefined;
  if (!base || base.search || base.hash)
    throw new UsageError("the library's URL must be of the form https://host/base/");
  const meter = new WireMeter();
  metrics.totalsBy(
    "covey_origin_upstream_bytes_total",
    "All bytes between this origin and the library's web server, with HTTP and IP headers",
    "direction",
    () => meter.totals,
  );
  const source = life.own(new WebSource(base, settings, meter, log));
  return { source, indexer: new Indexer(source, log), catalogue: source.catalogue };
}
