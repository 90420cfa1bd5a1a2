import { grpcIdentityOf, secureGrpc, tlsOf } from "@covey/net";
import { announceReload, createLog, Lifetime, type Log, messageOf } from "@covey/runtime";
import { adoptSettings, type Settings } from "@covey/settings";

/** Beyond the grace that viewers get, a shutdown that has not ended is stuck. */
const STUCK_MS = 10_000;

type ServerSettings = Pick<Settings<"up">, "json" | "logLevel"> &
  Partial<Pick<Settings<"up">, "shutdownGrace" | "grpcCert" | "grpcKey" | "grpcCa" | "tlsCert" | "tlsKey">>;

export interface Started {
  addresses: object;
  /** What to print for a person; without it, the addresses. */
  greeting?: string;
}

/** Starts a server, says where it listens, and shuts it down in good order on SIGINT or SIGTERM. SIGHUP reloads. */
export async function runServer(
  settings: ServerSettings,
  reread: () => ServerSettings,
  start: (life: Lifetime, log: Log) => Promise<Started>,
): Promise<void> {
  const log = createLog(settings.logLevel);
  secureGrpc(settings);
  // A closed pipe must not take the viewers down with it.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  const stopAsked = new Promise<string>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, resolve);
  });
  process.on("SIGHUP", () => reload(settings, reread, log));

  const { addresses, greeting, close } = await Lifetime.start(log, (life) => start(life, log));
  const listing = Object.entries(addresses).map(([name, address]) => `${name.padEnd(6)} ${address}`);
  process.stdout.write(`${settings.json ? JSON.stringify(addresses) : (greeting ?? listing.join("\n"))}\n`);

  log.info({ signal: await stopAsked }, "shutting down");
  setTimeout(
    () => {
      log.error("the shutdown did not finish in time");
      process.exit(1);
    },
    STUCK_MS + (settings.shutdownGrace ?? 0),
  );
  await close();
  process.exit(0);
}

/** Logs are reopened even if the new settings are refused, since a log rotation may be what sent the signal. */
function reload(settings: ServerSettings, reread: () => ServerSettings, log: Log): void {
  try {
    const next = reread();
    tlsOf(next);
    grpcIdentityOf(next);
    const { changed, needRestart } = adoptSettings(settings, next);
    secureGrpc(settings);
    log.info({ changed }, "settings reloaded");
    if (needRestart.length > 0) log.warn({ settings: needRestart }, "these changes take a restart");
  } catch (error) {
    log.error({ cause: messageOf(error) }, "the new settings are refused, and the old ones stay");
  }
  announceReload((error) => log.error({ cause: messageOf(error) }, "a part could not be reloaded"));
}
