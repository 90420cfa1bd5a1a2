import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Bus, MemoryTransport } from "@covey/bus";
import { FileState, startHead } from "@covey/cluster-head";
import { encodePath } from "@covey/library";
import { type Member, startMember } from "@covey/member-proxy";
import { startOrigin } from "@covey/origin";
import { messageOf, StartError } from "@covey/runtime";
import { deriveSettings, type Settings } from "@covey/settings";
import { runServer } from "../run-server.ts";

/** Beside the folder that this code is built into. */
const SAMPLES = fileURLToPath(new URL("../samples", import.meta.url));
const TITLES_SHOWN = 5;

/** The same three services as a deployed cluster, with an in-process bus for NATS and a file for Redis. */
export function up(library: string | undefined, settings: Settings<"up">, reread: () => Settings<"up">): Promise<void> {
  return runServer(settings, reread, async (life, log) => {
    const bus = life.own(new Bus(new MemoryTransport(), "covey", log));
    const nth = (port: number, n: number): number => port && port + n;
    const serviceSettings = (n: number) =>
      deriveSettings(settings, { grpcPort: 0, adminPort: nth(settings.adminPort, n) });

    const origin = life.own(
      await startOrigin(library ?? (settings.mount ? undefined : SAMPLES), serviceSettings(0), {
        bus,
        log: log.child({ service: "origin" }),
      }),
    );
    await mkdir(settings.dataDir, { recursive: true }).catch((error) => {
      throw new StartError(`--data-dir ${settings.dataDir} cannot be written: ${messageOf(error)}`);
    });

    const starting = Array.from({ length: settings.members }, async (_, i) => {
      const id = `m${i + 1}`;
      const own = { id, origin: origin.addresses.grpc, dataDir: join(settings.dataDir, id), rtpPort: 0 };
      const ports = { httpPort: nth(settings.httpPort, i), rtspPort: nth(settings.rtspPort, i) };
      const unadvertised = { advertiseHttp: undefined, advertiseRtsp: undefined };
      return startMember(deriveSettings(serviceSettings(2 + i), { ...own, ...ports, ...unadvertised }), { bus, log });
    });
    // Together, so that the grace for viewers is waited out once.
    life.defer(() => Promise.allSettled(starting.map(async (member) => (await member).close())));
    const members = (await Promise.all(starting)).map((member) => member.addresses);

    const headLog = log.child({ service: "head" });
    const state = life.own(await FileState.open(join(settings.dataDir, "head.json"), headLog));
    const head = life.own(await startHead(serviceSettings(1), { bus, state, log: headLog }));

    return {
      addresses: { origin: origin.addresses, head: head.addresses, members },
      greeting: greeting(origin.paths(), members, head.addresses.admin),
    };
  });
}

function greeting(paths: readonly string[], members: readonly Member["addresses"][], headUrl: string): string {
  const [{ http, rtsp }] = members;
  const videos = paths.filter((path) => /\.(mp4|m4v|mov|m4a)$/i.test(path)).sort();
  const urls = videos
    .slice(0, TITLES_SHOWN)
    .flatMap((path) => [`  ${http}/media/${encodePath(path)}`, `  ${rtsp}/${encodePath(path)}`]);
  return [
    "",
    `Console     ${headUrl}/`,
    "",
    paths.length > 0
      ? `Covey is serving ${paths.length} ${paths.length === 1 ? "file" : "files"}.`
      : `Covey is ready. Play ${http}/media/PATH, ${http}/hls/PATH/index.m3u8 or ${rtsp}/PATH.`,
    ...(urls.length > 0 ? ["Open an http:// address in a browser, or an rtsp:// one in VLC or ffplay:", ...urls] : []),
    "",
    ...members.map((member) => `Member ${member.id}   ${member.http}  ${member.rtsp}`),
    "",
  ].join("\n");
}
