import { covers, type Peer, type Roster } from "@covey/cluster";
import { failureOf, isMatroska, type Library, LibraryClient, type SegmentList, unitOf } from "@covey/library";
import { homesAmong } from "@covey/policy";
import {
  type ChooseVariantsRequest,
  type Donation,
  DonorServiceService,
  Freshness,
  type MemberInfo,
  MemberServiceService,
  Reach,
  ReadIndexRequest,
  type Title,
} from "@covey/proto";
import { type Log, messageOf, pause, within } from "@covey/runtime";
import { type Fetch, fetchInOrder } from "@covey/uplink";
import { LRUCache } from "lru-cache";
import type { MemberMetrics } from "../system/metrics.ts";
import type { Uplink } from "./uplink.ts";

/** A peer speaks every second even while it waits for the origin, so this much silence means that it hangs. */
const PEER_SILENCE_MS = 3000;
/** A peer that is slower than this to say what it holds is left out. */
const DONORS_MS = 2000;
const SHUN_MS = 10_000;
const MAX_HOLDERS_TRIED = 2;

/** Somewhere to ask for bytes. */
export interface Upstream {
  role: "holder" | "home" | "origin";
  name: string;
  reach: Reach;
  library: Pick<Library, "watchLive">;
  fetch(fetch: Fetch): Promise<void>;
  fetchIndex(fetch: Omit<Fetch, "put">): Promise<Buffer>;
}

interface SourcesParts {
  id: string;
  capacityBytes: number;
  roster: Roster;
  origin: Uplink;
  metrics: MemberMetrics;
  log: Log;
}

/** Knows where to go for what this member lacks. */
export class Sources {
  readonly #clients = new LRUCache<string, LibraryClient>({ max: 256, dispose: (client) => client.close() });
  readonly #shunned = new LRUCache<string, true>({ max: 256, ttl: SHUN_MS });
  #homes: { asOfMs: number; of(path: string): { info?: MemberInfo } | undefined } | undefined;

  constructor(private readonly parts: SourcesParts) {}

  /** The member that alone asks the origin for a title, unless that is this one. */
  homeOf(title: Title): MemberInfo | undefined {
    if (title.freshness === Freshness.UNSTORED) return undefined;
    const { id, capacityBytes, roster } = this.parts;
    if (this.#homes?.asOfMs !== roster.lastHeardMs) {
      const staying = roster.alive(roster.lastHeardMs).filter((peer) => !peer.draining);
      const others = staying.flatMap(({ info }) =>
        info.id === id ? [] : { id: info.id, capacityBytes: info.capacityBytes, info },
      );
      const isDraining = roster.alive(roster.lastHeardMs).some((peer) => peer.info.id === id && peer.draining);
      const self = isDraining ? [] : [{ id, capacityBytes, info: undefined }];
      this.#homes = { asOfMs: roster.lastHeardMs, of: homesAmong([...self, ...others]) };
    }
    return this.#homes.of(unitOf(title))?.info;
  }

  /** Whether a peer reports holding a range of a title, or without one, any of it. */
  isWithPeer(title: Title, range?: [start: number, end: number]): boolean {
    return this.#holders(title, range).length > 0;
  }

  /**
   * Asks in turn a member that holds the bytes, the title's home, and the origin, until `ask` succeeds.
   * Without a range, any member that holds some of the title will do.
   */
  async askInTurn<T>(
    title: Title,
    { range, home }: { range?: [start: number, end: number]; home: MemberInfo | undefined },
    ask: (upstream: Upstream) => Promise<T>,
  ): Promise<T> {
    const peers = this.#holders(title, range)
      .filter(({ info }) => !this.#shunned.has(info.id))
      .sort((a, b) => a.viewers - b.viewers)
      .slice(0, MAX_HOLDERS_TRIED)
      .map(({ info }) => this.#upstream("holder", info));
    if (home) peers.push(this.#upstream("home", home));
    for (const peer of peers) {
      if (this.#shunned.has(peer.name)) continue;
      try {
        return await ask(peer);
      } catch (error) {
        // A home of an older release indexes no Matroska, though the origin may.
        if (!(isMatroska(title) && failureOf(error) === "unplayable")) this.#notePeerFailure(peer, error);
      }
    }
    try {
      const { origin } = this.parts;
      return await ask({
        role: "origin",
        name: "origin",
        reach: Reach.UNSPECIFIED,
        library: origin,
        fetch: (fetch) => origin.fetch(fetch),
        fetchIndex: (fetch) => origin.fetchIndex(fetch),
      });
    } catch (error) {
      if (failureOf(error) === "unavailable" || failureOf(error) === "silent")
        this.parts.metrics.failedFetches("origin");
      throw error;
    }
  }

  /** What peers hold that may have a title's bytes. One that cannot say has none. */
  async listDonors(title: Title): Promise<{ donation: Donation; peer: Upstream }[]> {
    const request = { title: { ...title, description: undefined } };
    const lists = await this.#askAll(async (info) => {
      const { donations } = await this.#client(info).ask(DonorServiceService.listDonors, request);
      return donations.map((donation) => ({ donation, peer: this.#upstream("holder", info) }));
    });
    return lists.flat();
  }

  /** Undefined if this member is the title's home, or the home does not answer. */
  async askHomeForVariants(title: Title, request: ChooseVariantsRequest): Promise<number[] | undefined> {
    const home = this.homeOf(title);
    if (!home || this.#shunned.has(home.id)) return undefined;
    const asking = this.#client(home).ask(MemberServiceService.chooseVariants, request);
    return within(PEER_SILENCE_MS, asking).then(
      (answer) => answer?.places,
      () => undefined,
    );
  }

  /** The lists of a series that peers hold, which may be out of date. */
  listsOfPeers(series: string): Promise<SegmentList[]> {
    return this.#askAll((info) => this.#client(info).listSegments(series, true));
  }

  close(): void {
    this.#clients.clear();
  }

  /** The answers of those peers that have one in time. */
  async #askAll<T>(ask: (info: MemberInfo) => Promise<T>): Promise<T[]> {
    const answered = new AbortController();
    const late = pause(DONORS_MS, answered.signal).then((): T[] => []);
    const answers = this.#peers()
      .filter(({ info }) => !this.#shunned.has(info.id))
      .map(({ info }) =>
        Promise.race([
          ask(info).then(
            (answer) => [answer],
            (): T[] => [],
          ),
          late,
        ]),
      );
    return (await Promise.all(answers).finally(() => answered.abort())).flat();
  }

  /** Rethrows a failure that no other source would mend. */
  #notePeerFailure(peer: Upstream, error: unknown): void {
    const failure = failureOf(error);
    const isFinal = failure === "unplayable" || failure === "replaced" || failure === "over-quota";
    if (!failure || (peer.role === "home" && isFinal)) throw error;
    if (failure === "silent") this.#shunned.set(peer.name, true);
    if (failure !== "not-held") this.parts.metrics.failedFetches("peer");
    this.parts.log.debug({ peer: peer.name, cause: messageOf(error) }, "a peer could not help");
  }

  /** While the bus is down the roster's clock stands still, so the last known peers go on being asked. */
  #peers(): Peer[] {
    const { roster, id } = this.parts;
    return roster.alive(roster.lastHeardMs).filter((peer) => peer.info.id !== id);
  }

  #holders({ path, version }: Title, range: [number, number] | undefined): Peer[] {
    return this.#peers().filter((peer) => {
      const holding = peer.holdings.get(path);
      return holding?.version === version && (!range || covers(holding, ...range));
    });
  }

  #client({ grpcAddress }: MemberInfo): LibraryClient {
    const client = this.#clients.get(grpcAddress) ?? new LibraryClient(grpcAddress, PEER_SILENCE_MS);
    this.#clients.set(grpcAddress, client);
    return client;
  }

  #upstream(role: "holder" | "home", info: MemberInfo): Upstream {
    const library = this.#client(info);
    return {
      role,
      name: info.id,
      reach: role === "home" ? Reach.HOME : Reach.HELD,
      library,
      fetch: (fetch) => fetchInOrder(library, fetch),
      fetchIndex: ({ request }) => library.readIndex(ReadIndexRequest.create(request)),
    };
  }
}
