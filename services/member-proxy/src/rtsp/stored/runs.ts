import { LibraryError, titleKey } from "@covey/library";
import {
  type ByteRange,
  type PacketRun,
  packetize,
  type RtpFormat,
  rtpFormat,
  sampleRange,
  type Track,
} from "@covey/media";
import type { Title } from "@covey/proto";
import { SingleFlight } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { gather } from "../../read/gather.ts";
import type { ReadPath } from "../../read/read-path.ts";
import type { Pace } from "../../sources/pace.ts";
import type { Span } from "./spans.ts";

const MAX_KNOWN_SPANS = 512;
const MAX_SPAN_SAMPLES = 2 ** 25;
const KEPT_BYTES = 48 * 1024 * 1024;

/** Runs of ready-made RTP packets. Each is made when first played, and kept if its title has other viewers. */
export class Runs {
  readonly #blocks = new WeakMap<Track, Map<number, ReadonlyMap<number, number>>>();
  /** By title. */
  readonly #viewers = new Map<string, number>();
  readonly #making = new SingleFlight<PacketRun>();
  readonly #made = new LRUCache<string, PacketRun>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (run) => 1024 + run.bytes.length,
  });

  constructor(
    private readonly readPath: ReadPath,
    private readonly signal: AbortSignal,
  ) {}

  /** Counts a viewer of a title, until the returned function is called. */
  addViewer(title: Title): () => void {
    const key = titleKey(title);
    let isCounted = true;
    this.#viewers.set(key, (this.#viewers.get(key) ?? 0) + 1);
    return () => {
      if (!isCounted) return;
      isCounted = false;
      const others = (this.#viewers.get(key) ?? 1) - 1;
      if (others > 0) this.#viewers.set(key, others);
      else this.#viewers.delete(key);
    };
  }

  async get(
    title: Title,
    span: Span,
    pace: Pace,
    read = (ranges: ByteRange[]) => gather(this.readPath, title, ranges, { signal: this.signal, pace }),
  ): Promise<PacketRun> {
    const key = `${span.page.id} ${span.first} ${span.end} ${titleKey(title)}`;
    return (
      this.#made.get(key) ??
      this.#making.run(key, async () => {
        const run = packetsOf(span, await read(sampleRanges(span)));
        if (this.#isShared(title)) this.#made.set(key, run);
        return run;
      })
    );
  }

  /** How many bytes a span's samples take from each block. */
  blocksOf(title: Title, span: Span): ReadonlyMap<number, number> {
    if (!this.#isShared(title)) return this.readPath.blocksOf(sampleRanges(span));
    let known = this.#blocks.get(span.page);
    if (!known || known.size > MAX_KNOWN_SPANS) {
      known = new Map();
      this.#blocks.set(span.page, known);
    }
    const key = span.first * MAX_SPAN_SAMPLES + span.end - span.first;
    const blocks = known.get(key) ?? this.readPath.blocksOf(sampleRanges(span));
    known.set(key, blocks);
    return blocks;
  }

  #isShared(title: Title): boolean {
    return (this.#viewers.get(titleKey(title)) ?? 0) > 1;
  }
}

export function sampleRanges({ first, end, page }: Span): ByteRange[] {
  return Array.from({ length: end - first }, (_, i) => sampleRange(page, first + i));
}

const formats = new WeakMap<Track, RtpFormat>();

export function packetsOf({ first, page }: Span, samples: readonly Buffer[]): PacketRun {
  const format = formats.get(page) ?? rtpFormat(page);
  if ("refusal" in format) throw new LibraryError("unplayable", format.refusal);
  formats.set(page, format);
  return packetize(format, first, samples);
}
