import { failureOf, type LiveChannel, LiveChannels } from "@covey/library";
import { Reach, type Title, TitleKind, type WatchLiveResponse } from "@covey/proto";
import { pause } from "@covey/runtime";
import type { MemberMetrics } from "../system/metrics.ts";
import type { Sources, Upstream } from "./sources.ts";

const RECONNECT_MS = 500;

/** Live titles, each pulled through its home, so that it crosses the uplink once for the whole cluster. */
export class Live {
  readonly #channels = new LiveChannels();

  constructor(
    private readonly sources: Sources,
    private readonly metrics: MemberMetrics,
  ) {}

  open(title: Title, reach: Reach): LiveChannel {
    const isHome = reach === Reach.HOME || title.kind !== TitleKind.LIVE || !this.sources.homeOf(title);
    // As with blocks, a peer never follows a pull that goes through a home.
    return this.#channels.open(title, (signal) => this.#pull(title, isHome, signal), `${isHome}`);
  }

  close(): void {
    this.#channels.close();
  }

  async *#pull(title: Title, isHome: boolean, signal: AbortSignal): AsyncGenerator<WatchLiveResponse> {
    const connect = async (upstream: Upstream) => {
      const batches = upstream.library
        .watchLive({ path: title.path, reach: upstream.reach }, signal)
        [Symbol.asyncIterator]();
      return {
        batches,
        first: await batches.next(),
        count: upstream.role === "origin" ? this.metrics.uplink : this.metrics.fromPeers,
      };
    };
    const clock = new Continuity();
    for (let hasBegun = false; !signal.aborted; await pause(RECONNECT_MS, signal)) {
      try {
        const { batches, first, count } = await this.sources.askInTurn(
          title,
          { home: isHome ? undefined : this.sources.homeOf(title) },
          connect,
        );
        hasBegun = true;
        for (let next = first; !next.done; next = await batches.next()) {
          for (const { payload } of next.value.packets) count("viewer", payload.length);
          yield clock.continue(next.value);
        }
        if (title.kind !== TitleKind.LIVE) return;
      } catch (error) {
        if (!hasBegun || title.kind !== TitleKind.LIVE || failureOf(error) === "over-quota") throw error;
      }
    }
  }
}

/** Keeps a title's times rising when it comes from a new upstream, whose clock began at another instant. */
class Continuity {
  #clockRates: number[] = [];
  #shiftSeconds: number | undefined;
  #latest: { seconds: number; atMs: number } | undefined;

  continue(batch: WatchLiveResponse): WatchLiveResponse {
    if (batch.tracks.length > 0)
      [this.#clockRates, this.#shiftSeconds] = [batch.tracks.map((track) => track.clockRate), undefined];
    const packets = batch.packets.map((packet) => {
      const clockRate = this.#clockRates[packet.track];
      const nowSeconds = this.#latest && this.#latest.seconds + (performance.now() - this.#latest.atMs) / 1000;
      this.#shiftSeconds ??= nowSeconds === undefined ? 0 : nowSeconds - packet.time / clockRate;
      const time = packet.time + Math.round(this.#shiftSeconds * clockRate);
      this.#latest = { seconds: time / clockRate, atMs: performance.now() };
      return { ...packet, time };
    });
    return { ...batch, packets };
  }
}
