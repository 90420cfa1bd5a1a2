import { setMaxListeners } from "node:events";
import { type ChannelTransport, Listener, nowSeconds, Timetable } from "@covey/broadcast";
import type { PlanCopy } from "@covey/cluster";
import { titleKey } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { GrpcLine, receiveStream } from "@covey/net";
import { BroadcastServiceClient, type Title, type TuneResponse } from "@covey/proto";
import { type Log, messageOf, within } from "@covey/runtime";
import type { Reassembly } from "@covey/uplink";
import { LRUCache } from "lru-cache";
import type { Indexes } from "../indexes/indexes.ts";
import type { Transfer } from "../sources/transfer.ts";
import { SuffixStore, type SuffixStoreParts } from "./suffix-store.ts";

const HEARD_BYTES = 128 * 1024 * 1024;
const SILENCE_MS = 20_000;
/** A reader waits this long to learn whether its block is coming by broadcast: longer the more it has to play meanwhile. */
const PATIENCE_MS = { least: 1000, most: 10_000 };
/** With no reader for this long, a title's viewers are taken to have left. */
const DESERTED_MS = 15_000;
const MAX_TUNINGS = 8192;

interface TunerParts extends SuffixStoreParts {
  plan: PlanCopy;
  indexes: Indexes;
  transport: ChannelTransport;
  log: Log;
}

/** A title that is being listened for. */
interface Station {
  store: SuffixStore;
  /** One for each plan's timetable, by its lead. */
  listeners: Map<number, Listener>;
  /** The blocks that readers are waiting for. */
  awaited: Set<number>;
  /** The origin's answer to the latest viewer, and when it was asked for. */
  latest: { told: Promise<unknown>; askedMs: number };
  tunings: number;
  /** Receivers on the LAN hear the origin's channels themselves, and read nothing here. */
  receivers: number;
  wantedMs: number;
  deserted: AbortController;
}

/** Tunes in to a title's suffix for each viewer who starts it, and hands what comes to the read path. */
export class Tuner {
  readonly line: GrpcLine<BroadcastServiceClient>;
  readonly #stations = new Map<string, Station>();
  readonly #heard = new LRUCache<string, Reassembly>({
    maxSize: HEARD_BYTES,
    sizeCalculation: ({ bytes }) => 1024 + bytes.length,
  });

  constructor(
    private readonly parts: TunerParts,
    originAddress: string,
  ) {
    this.line = new GrpcLine(BroadcastServiceClient, originAddress, (socket) => parts.origin.meter.watch(socket));
  }

  /** Resolves with what the origin said, or with nothing if the title is not to come by broadcast. */
  tune(title: Title, receiverLeft?: AbortSignal): Promise<{ answer: TuneResponse; toldAt: number } | undefined> {
    const { plan, cache, origin, log } = this.parts;
    if (!plan.entries.get(title.path)?.isBroadcast || origin.isOverQuota || cache.coverage(title) === "all")
      return Promise.resolve(undefined);
    const station = this.#stations.get(titleKey(title)) ?? this.#open(title);
    if (station.tunings >= MAX_TUNINGS) return Promise.resolve(undefined);
    station.tunings++;
    station.wantedMs = performance.now();
    if (receiverLeft?.aborted === false) station.receivers++;
    receiverLeft?.addEventListener("abort", () => station.receivers--);
    const told = new Promise<{ answer: TuneResponse; toldAt: number } | undefined>((resolve) => {
      this.#listen(title, station, resolve)
        .catch((error) => log.debug({ path: title.path, cause: messageOf(error) }, "could not tune in"))
        .finally(() => {
          resolve(undefined);
          station.tunings--;
        });
    });
    station.latest = { told, askedMs: performance.now() };
    return within(PATIENCE_MS.least, told);
  }

  noteReader(title: Title): void {
    const station = this.#stations.size > 0 && this.#stations.get(titleKey(title));
    if (station) station.wantedMs = performance.now();
  }

  /** Stops listening for a title, and lets go of what is in memory. */
  leave(title: Title): void {
    const key = titleKey(title);
    this.#stations.get(key)?.deserted.abort();
    this.#stations.delete(key);
    for (const name of [...this.#heard.keys()]) if (name.endsWith(` ${key}`)) this.#heard.delete(name);
  }

  /** Whether a block of this title may come by broadcast. */
  isTuned(title: Title): boolean {
    return this.#stations.has(titleKey(title));
  }

  /** Feeds a transfer for as long as its next byte will come in time. The read path fetches whatever is left. */
  async feed(transfer: Transfer): Promise<void> {
    const { title, block, start, length } = transfer;
    const { cache } = this.parts;
    const station = this.#stations.get(titleKey(title));
    if (!station) return;
    const isAwaited = ({ start }: ByteRange): boolean => station.awaited.has(Math.floor(start / cache.blockSize));
    const isAtHand = (range: ByteRange): boolean => station.store.gapsIn(range).every(isAwaited);
    let parts = station.store.partsOf(block);
    let listener: Listener | undefined;
    station.awaited.add(block);
    try {
      const { told, askedMs } = station.latest;
      await within(Math.max(0, askedMs + this.#patienceMs(transfer) - performance.now()), told);
      while (!station.deserted.signal.aborted) {
        parts ??= station.store.partsOf(block);
        const here = parts?.bytes.subarray(transfer.received, parts.gaps.next(transfer.received));
        if (here?.length) transfer.put(start + transfer.received, here);
        if (transfer.received === length) return;
        const position = start + transfer.received;
        listener ??= [...station.listeners.values()].find((each) => each.isInTime(position, isAtHand));
        if (!listener?.expects(position)) return;
        // What a stalled player lacks is being repaired or is about to come, and a fetch would bring it twice.
        if (transfer.holdsUpSeek(performance.now()) && 1000 * listener.secondsUntil(position) > PATIENCE_MS.least)
          return;
        await listener.changed.next(station.deserted.signal);
      }
    } finally {
      station.awaited.delete(block);
    }
  }

  close(): void {
    for (const { deserted } of this.#stations.values()) deserted.abort();
    this.line.close();
  }

  /** Half of the time that the cached opening plays for, which leaves the other half to fetch what follows it. */
  #patienceMs(transfer: Transfer): number {
    const { cache } = this.parts;
    const { title, block } = transfer;
    if (transfer.holdsUpSeek(performance.now())) return PATIENCE_MS.least;
    const blockMs = (1000 * (title.description?.durationSeconds ?? 0) * cache.blockSize) / title.sizeBytes;
    let ms = 0;
    for (let held = 0; held < block && ms < PATIENCE_MS.most && cache.has(title, held); held++) ms += blockMs / 2;
    return Math.min(PATIENCE_MS.most, Math.max(PATIENCE_MS.least, ms));
  }

  #open(title: Title): Station {
    const { activeReads, cache, origin } = this.parts;
    const key = titleKey(title);
    const store = new SuffixStore(this.parts, title, this.#heard);
    const station = {
      store,
      listeners: new Map(),
      awaited: new Set<number>(),
      latest: { told: Promise.resolve(), askedMs: 0 },
      tunings: 0,
      receivers: 0,
      wantedMs: 0,
      deserted: new AbortController(),
    };
    setMaxListeners(0, station.deserted.signal);
    this.#stations.set(key, station);
    const watch = setInterval(() => {
      if (activeReads.isHeld(key)) station.wantedMs = performance.now();
      const isDone = performance.now() - station.wantedMs > DESERTED_MS || cache.coverage(title) === "all";
      if ((isDone && station.receivers === 0) || origin.isOverQuota) this.leave(title);
    }, 500);
    station.deserted.signal.addEventListener("abort", () => clearInterval(watch));
    return station;
  }

  async #listen(
    title: Title,
    station: Station,
    tell: (told: { answer: TuneResponse; toldAt: number }) => void,
  ): Promise<void> {
    const { indexes, transport } = this.parts;
    const { signal } = station.deserted;
    const index = await indexes.get(title);
    for await (const answer of receiveStream<TuneResponse>(this.line.stub.tune(title), {
      silenceMs: SILENCE_MS,
      heardBytes: this.line.heardBytes,
      signal,
    })) {
      if (answer.receptions.length === 0) continue;
      const toldAt = nowSeconds();
      const listener =
        station.listeners.get(answer.leadSeconds) ??
        new Listener(new Timetable(index, title.sizeBytes, answer.leadSeconds), station.store, transport);
      station.listeners.set(answer.leadSeconds, listener);
      void listener.tune(answer.receptions, toldAt, signal);
      tell({ answer, toldAt });
    }
  }
}
