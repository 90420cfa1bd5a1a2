import { Bus, NatsTransport } from "@covey/bus";
import type { Lifetime, Log } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { runServer } from "../run-server.ts";

export function origin(
  library: string | undefined,
  settings: Settings<"origin">,
  reread: () => Settings<"origin">,
): Promise<void> {
  return runServer(settings, reread, async (life, log) => {
    const { startOrigin } = await import("@covey/origin");
    const bus = settings.nats && connectBus({ ...settings, nats: settings.nats }, life, log);
    return life.own(await startOrigin(library ?? settings.library, settings, { bus, log }));
  });
}

export function head(settings: Settings<"head">, reread: () => Settings<"head">): Promise<void> {
  return runServer(settings, reread, async (life, log) => {
    const { RedisState, startHead } = await import("@covey/cluster-head");
    const bus = connectBus(settings, life, log);
    const state = life.own(new RedisState(settings.redis, settings.cluster, log, settings.redisCa));
    return life.own(await startHead(settings, { bus, state, log }));
  });
}

export function member(settings: Settings<"member">, reread: () => Settings<"member">): Promise<void> {
  return runServer(settings, reread, async (life, log) => {
    const { startMember } = await import("@covey/member-proxy");
    return life.own(await startMember(settings, { bus: connectBus(settings, life, log), log }));
  });
}

export function receive(
  address: string,
  settings: Settings<"receive">,
  reread: () => Settings<"receive">,
): Promise<void> {
  return runServer(settings, reread, async (life, log) => {
    const { startReceiver } = await import("@covey/receiver");
    return { addresses: { url: await startReceiver(address, settings, life, log) } };
  });
}

function connectBus(
  { nats, natsCa, cluster }: { nats: URL[]; natsCa?: Buffer; cluster: string },
  life: Lifetime,
  log: Log,
): Bus {
  return life.own(new Bus(new NatsTransport(nats, log, natsCa), cluster, log));
}
