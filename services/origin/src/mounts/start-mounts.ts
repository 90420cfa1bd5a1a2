import { join } from "node:path";
import { deferred, Lifetime, type Log, messageOf, UsageError, within } from "@covey/runtime";
import type { OpenSource } from "../origin-library.ts";
import { Mount } from "./mount.ts";
import { Mounts } from "./mounts.ts";

const RETRY_MS = 5000;
const SERIES_MS = 250;
/** The others are served without a library that takes longer than this to open. */
const OPENING_MS = 3500;

export type OpenLibrary = (location: string, dataDir: string, life: Lifetime, log: Log) => Promise<OpenSource>;

/** Opens libraries by folder, where "" is the main one. Any other that cannot be opened is away, and is tried again. */
export async function startMounts(
  locations: ReadonlyMap<string, string>,
  { open, dataDir }: { open: OpenLibrary; dataDir: string },
  life: Lifetime,
  log: Log,
): Promise<OpenSource> {
  const all = [...locations].map(([folder, location]) => ({ mount: new Mount(folder), location }));
  const mounts = new Mounts(all.map(({ mount }) => mount));
  life.repeat("listing mounted trees", SERIES_MS, () => mounts.catchUp());

  async function keepTrying(mount: Mount, location: string): Promise<void> {
    const ownLog = log.child({ mount: mount.folder });
    const ownDir = join(dataDir, "mounts", encodeURIComponent(mount.folder));
    const tried = deferred<UsageError | undefined>();
    life.repeat(`opening the library at ${mount.folder}`, RETRY_MS, async () => {
      if (mount.opened) return;
      const own = new Lifetime(ownLog);
      const close = (): Promise<void> => own.close();
      life.signal.addEventListener("abort", close);
      try {
        await mounts.attach(mount, await open(location, ownDir, own, ownLog));
        life.own(own);
      } catch (error) {
        await close();
        mounts.fail(mount, messageOf(error));
        // A URL that is written wrongly will not mend, but a folder that is missing may.
        if (error instanceof UsageError && location.includes("://"))
          tried.resolve(new UsageError(`--mount ${mount.folder}: ${error.message}`));
        throw error;
      } finally {
        life.signal.removeEventListener("abort", close);
        tried.resolve(undefined);
      }
    });
    const mistake = await within(OPENING_MS, tried.promise);
    if (mistake) throw mistake;
  }

  const opening = all.map(async ({ mount, location }) =>
    mount.folder ? keepTrying(mount, location) : mounts.attach(mount, await open(location, dataDir, life, log)),
  );
  // None may still be starting when a failure closes the rest.
  await Promise.allSettled(opening);
  await Promise.all(opening);
  return mounts;
}
