import type { Bus } from "@covey/bus";
import { addLibraryService, isSeries } from "@covey/library";
import { hostAndPort, reachableHost, serveAdmin, serveGrpc, tlsOf, WireMeter } from "@covey/net";
import { rateAt } from "@covey/policy";
import { HashServiceService } from "@covey/proto";
import { Lifetime, type Log, Metrics, messageOf } from "@covey/runtime";
import { bindingOf, budgetOf } from "@covey/settings";
import { FeedSocket, LegacyFeedServer, LinkServer, RangeSender, Sites } from "@covey/uplink";
import { Broadcaster } from "./broadcast/broadcaster.ts";
import { hashService } from "./hash-service.ts";
import { type OriginSettings, openLibraries } from "./open-libraries.ts";
import { OriginLibrary } from "./origin-library.ts";
import { startRenditions } from "./renditions/renditions.ts";
import { RtspSources } from "./rtsp/rtsp-sources.ts";
import { TextTracks } from "./text-tracks.ts";
import { Thumbnails } from "./thumbnails.ts";

export interface Origin {
  addresses: { grpc: string; admin: string };
  /** The paths in the library now. */
  paths(): string[];
  close(): Promise<void>;
}

export function startOrigin(
  location: string | undefined,
  settings: OriginSettings,
  { bus, log }: { bus?: Bus; log: Log },
): Promise<Origin> {
  return Lifetime.start(log, async (life) => {
    const metrics = new Metrics();
    const opened = await openLibraries(location, settings, { metrics, log }, life);
    const library = new OriginLibrary(
      opened,
      await RtspSources.start(settings, life, log),
      {
        textTracks: new TextTracks(opened, log),
        thumbnails: new Thumbnails(opened, settings.dataDir, { log, signal: life.signal }),
      },
      await startRenditions(opened, settings, { metrics, log }, life),
      metrics,
    );
    const meter = new WireMeter();
    const cap = () => rateAt(budgetOf(settings), Date.now());
    const sites = new Sites({ library: library.uncounted, count: library.countMedia, cap });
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
