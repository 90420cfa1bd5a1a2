import { decodeSeconds, isKeySample, type PacketRun, presentationSeconds } from "@covey/media";
import { bestLayer } from "@covey/policy";
import type { Title } from "@covey/proto";
import type { FeedShare } from "../../read/feed-share.ts";
import type { SparseReader } from "../../read/sparse-reader.ts";
import type { Pace } from "../../sources/pace.ts";
import type { Sources } from "../../sources/sources.ts";
import type { Uplink } from "../../sources/uplink.ts";
import type { ActiveReads } from "../../store/active-reads.ts";
import type { Cache } from "../../store/cache.ts";
import type { PartialBlocks } from "../../store/partial-blocks.ts";
import type { MemberMetrics } from "../../system/metrics.ts";
import { BlockSupply, type BlockSupplyParts } from "./block-supply.ts";
import type { Presentation, RtpTrack } from "./presentation.ts";
import { packetsOf, sampleRanges } from "./runs.ts";
import type { Span } from "./spans.ts";
import type { Supply, Ticket } from "./supply.ts";

const [KEYS, REFERENCES, ALL] = [0, 1, 2];
/** Thinned spans are fetched this far ahead. Any further, and a better link would be slow to show. */
const THIN_LEAD_SPANS = 8;

export interface LayeredSupplyParts extends BlockSupplyParts {
  cache: Pick<Cache, "has">;
  sparse: SparseReader;
  partialBlocks: PartialBlocks;
  sources: Sources;
  feedShare: FeedShare;
  origin: Uplink;
  activeReads: ActiveReads;
  metrics: MemberMetrics;
  signal: AbortSignal;
}

interface Upcoming {
  span: Span;
  pace: Pace;
  blocks: number[];
  whole?: Ticket;
  /** Which samples are kept, once the span has been thinned; and their first fetch. */
  choice?: Promise<boolean[]>;
  early?: Promise<PacketRun>;
}

/**
 * Whole blocks while the packet feed can carry the title. When it cannot, only the reference frames or the key frames
 * are fetched, so that the film keeps its pace and what arrives still decodes. Sound is never thinned.
 */
export class LayeredSupply implements Supply {
  readonly headStartMs = 0;
  readonly #blocks: BlockSupply;
  readonly #upcoming: Upcoming[] = [];
  readonly #titleRate: number;
  readonly #keyShare: number;
  /** Of the frames that have been looked at. */
  readonly #seen = { bytes: 0, referenceBytes: 0 };
  /** After a reference frame is left out, nothing decodes until the next key frame, nor what is shown before that. */
  #isBroken = false;
  #shownFromSeconds = Number.NEGATIVE_INFINITY;
  #lastLayer = ALL;
  #choosing: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly parts: LayeredSupplyParts,
    private readonly presentation: Presentation,
    private readonly track: RtpTrack,
  ) {
    this.#blocks = new BlockSupply(parts, presentation.title);
    this.#titleRate = presentation.tracks.reduce((sum, { bytesPerSecond }) => sum + bytesPerSecond, 0);
    this.#keyShare = track.track.keyBytes / (track.track.sampleBytes + 1);
  }

  get #title(): Title {
    return this.presentation.title;
  }

  wantsMore(prepared: number): boolean {
    return this.#blocks.wantsMore(prepared);
  }

  prepare(span: Span, pace: Pace): Ticket {
    const { runs, activeReads } = this.parts;
    const next: Upcoming = { span, pace, blocks: [...runs.blocksOf(this.presentation.title, span).keys()] };
    const letGo = activeReads.hold(this.#title, next.blocks);
    if (this.#layerFor(next) === ALL) next.whole = this.#blocks.prepare(span, pace);
    this.#upcoming.push(next);
    const leave = (): unknown =>
      this.#upcoming.includes(next) && this.#upcoming.splice(this.#upcoming.indexOf(next), 1);
    return {
      run: () => {
        this.#thinAhead();
        leave();
        const { choice, early } = next;
        next.early = undefined;
        if (choice) return early ?? this.#fetch(next, choice);
        next.whole ??= this.#blocks.prepare(span, pace);
        return next.whole.run();
      },
      release: () => {
        leave();
        next.whole?.release();
        letGo();
      },
    };
  }

  /** Settles the next spans in order, up to the first that can be had whole. */
  #thinAhead(): void {
    // Whole blocks that were asked for before the link was known to be too thin would only be in the way.
    for (const next of this.#upcoming) {
      if (!next.whole || this.#layerFor(next) === ALL) continue;
      next.whole.release();
      next.whole = undefined;
    }
    for (const next of this.#upcoming.slice(0, THIN_LEAD_SPANS)) {
      if (next.choice) continue;
      const layer = this.#layerFor(next);
      if (layer === ALL && this.#lastLayer !== KEYS) return;
      if (layer === KEYS || keysOf(next.span).includes(1)) this.#lastLayer = layer;
      const layers = this.#layersOf(next.span);
      next.choice = this.#choosing.then(async () => this.#choose(next.span, await layers, layer));
      this.#choosing = next.choice;
      next.early = this.#fetch(next, next.choice);
      next.early.catch(() => {});
    }
  }

  #layerFor({ blocks }: Upcoming): number {
    const {
      cache,
      sources,
      feedShare,
      readPath: { blockSize },
    } = this.parts;
    const isOnSite = (block: number): boolean =>
      cache.has(this.#title, block) ||
      sources.isWithPeer(this.#title, [block * blockSize, Math.min(this.#title.sizeBytes, (block + 1) * blockSize)]);
    if (blocks.every(isOnSite)) return ALL;
    const bound = feedShare.shareFor(this.#title);
    if (this.#titleRate <= bound) return ALL;
    const rates = this.#layerRates();
    return this.track.track.kind === "audio" ? REFERENCES : rates.indexOf(bestLayer(rates, bound) ?? rates[KEYS]);
  }

  #layerRates(): number[] {
    const { bytes, referenceBytes } = this.#seen;
    const shares = [this.#keyShare, bytes > 0 ? referenceBytes / bytes : this.#keyShare + 0.01, 1];
    return shares.map((share) => this.#titleRate - (1 - share) * this.track.bytesPerSecond);
  }

  async #fetch({ span, pace, blocks }: Upcoming, choice: Promise<boolean[]>): Promise<PacketRun> {
    const { sparse, partialBlocks, feedShare, metrics, signal } = this.parts;
    const { track } = this.track;
    const isKept = await choice;
    const ranges = sampleRanges(span).map((range, i) => (isKept[i] ? range : { start: 0, end: 0 }));
    const delivery = {
      dueSeconds: decodeSeconds(span.page, span.first),
      layerRates: track.kind === "video" ? this.#layerRates() : [],
    };
    const samples = await sparse.read(this.#title, ranges, { signal, pace, delivery });
    for (const [i, bytes] of samples.entries()) partialBlocks.keep(this.#title, { offset: ranges[i].start, bytes });
    metrics.thinned(isKept.filter((kept) => !kept).length);
    feedShare.fillLater(this.#title, blocks);
    return packetsOf(span, samples);
  }

  async #layersOf(span: Span): Promise<Uint8Array> {
    const { id: trackId, kind } = this.track.track;
    const guess = keysOf(span).map((isKey) => (isKey || kind === "audio" ? KEYS : REFERENCES));
    if (kind === "audio") return guess;
    return this.parts.origin
      .readLayers({ ...this.#title, trackId, firstSample: span.first, endSample: span.end })
      .catch(() => guess);
  }

  #choose(span: Span, layers: Uint8Array, layer: number): boolean[] {
    const sizes = sampleRanges(span).map(({ start, end }) => end - start);
    return Array.from(layers, (own, i) => {
      const seconds = presentationSeconds(span.page, span.first + i);
      this.#seen.bytes += sizes[i];
      if (own !== ALL) this.#seen.referenceBytes += sizes[i];
      if (own === KEYS && this.#isBroken) [this.#isBroken, this.#shownFromSeconds] = [false, seconds];
      if (own === REFERENCES && layer === KEYS) this.#isBroken = true;
      return own <= layer && !this.#isBroken && seconds >= this.#shownFromSeconds;
    });
  }
}

function keysOf({ first, end, page }: Span): Uint8Array {
  return Uint8Array.from({ length: end - first }, (_, i) => Number(isKeySample(page, first + i)));
}
