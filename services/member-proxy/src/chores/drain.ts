import { covers, type Roster } from "@covey/cluster";
import { bytesIn, unitOf } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { askGrpc, connectGrpc } from "@covey/net";
import { homesAmong } from "@covey/policy";
import { MemberServiceClient, type Title } from "@covey/proto";
import { awakeMs, type Lifetime, timeSlices } from "@covey/runtime";
import type { Titles } from "../catalogue/titles.ts";
import type { AdminState } from "../plan/admin-state.ts";
import type { Cache } from "../store/cache.ts";

const PASS_PAUSE_MS = 1000;
const ADOPTION_MS = 60_000;

interface DrainParts {
  id: string;
  roster: Roster;
  cache: Cache;
  titles: Titles;
  adminState: AdminState;
}

/** While the head says so, hands the blocks that only this member has to their titles' new homes. */
export class Drain {
  isDraining = false;
  soleBytes = 0;

  constructor(
    private readonly parts: DrainParts,
    life: Lifetime,
  ) {
    const follow = (): void => {
      const { isDraining } = parts.adminState;
      // All of it, until it has been counted.
      if (isDraining !== this.isDraining)
        [this.isDraining, this.soleBytes] = [isDraining, isDraining ? parts.cache.usedBytes : 0];
    };
    life.repeat("looking for a drain request", PASS_PAUSE_MS, follow);
    life.repeat(
      "handing over sole copies",
      PASS_PAUSE_MS,
      (signal) => this.isDraining && !parts.cache.isListing && this.#handOver(signal),
    );
  }

  async #handOver(signal: AbortSignal): Promise<void> {
    const { id, roster, cache, titles } = this.parts;
    const heirs = roster.alive(awakeMs()).filter(({ info, draining }) => info.id !== id && !draining);
    const isSole = ({ path, version }: Title, start: number, end: number): boolean =>
      !heirs.some(({ holdings }) => {
        const holding = holdings.get(path);
        return holding?.version === version && covers(holding, start, end);
      });
    const soleBlocksOf = (title: Title): ByteRange[] =>
      cache
        .blocksOf(title)
        .map((block) => ({
          start: block * cache.blockSize,
          end: Math.min(title.sizeBytes, (block + 1) * cache.blockSize),
        }))
        .filter(({ start, end }) => isSole(title, start, end));
    // A title at a time: a large disk has too many blocks to list at once.
    const sole: Title[] = [];
    let soleBytes = 0;
    const rest = timeSlices();
    for (const title of cache.titles()) {
      const bytes = titles.isInLibrary(title) ? bytesIn(soleBlocksOf(title)) : 0;
      if (bytes > 0) sole.push(title);
      soleBytes += bytes;
      await rest();
    }
    if (!this.isDraining) return;
    this.soleBytes = soleBytes;
    function* soleBlocks(): Generator<ByteRange & { title: Title }> {
      for (const title of sole) for (const range of soleBlocksOf(title)) yield { title, ...range };
    }

    const clients = heirs.map(({ info }) => ({ ...info, client: connectGrpc(MemberServiceClient, info.grpcAddress) }));
    const homeOf = homesAmong(clients);
    for (const { title, start, end } of soleBlocks()) {
      const home = homeOf(unitOf(title));
      if (signal.aborted || !this.isDraining || !home) break;
      for (const { client } of new Set([home, ...clients])) {
        const isTaken = await askGrpc(
          ADOPTION_MS,
          (...rest) => client.adopt({ ...title, start, end }, ...rest),
          signal,
        ).then(
          () => true,
          () => false,
        );
        if (!isTaken) continue;
        this.soleBytes = Math.max(0, this.soleBytes - (end - start));
        break;
      }
    }
    for (const { client } of clients) client.close();
  }
}
