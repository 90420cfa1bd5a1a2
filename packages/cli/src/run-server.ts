import { secureGrpc } from "@covey/net";
import { createLog, Lifetime, type Log } from "@covey/runtime";
import type { Settings } from "@covey/settings";

/** Beyond the grace that viewers get, a shutdown that has not ended is stuck. */
const STUCK_MS = 10_000;

export interface Started {
  addresses: object;
  /** What to print for a person; without it, the addresses. */
  greeting?: string;
}

/** Starts a server, says where it listens, and shuts it down in good order on SIGINT or SIGTERM. */
export async function runServer(
  settings: Pick<Settings<"up">, "json" | "logLevel"> &
    Partial<Pick<Settings<"up">, "shutdownGrace" | "grpcCert" | "grpcKey" | "grpcCa">>,
  start: (life: Lifetime, log: Log) => Promise<Started>,
): Promise<void> {
  const log = createLog(settings.logLevel);
  secureGrpc(settings);
  // A closed pipe must not take the viewers down with it.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => {});
  const stopAsked = new Promise<string>((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, resolve);
  });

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
