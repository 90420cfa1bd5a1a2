import { bytesIn, type Library, locate, rangesOf, withRanges } from "@covey/library";
import type { ReadRangeRequest, ReadRangeResponse } from "@covey/proto";
import { Notifier, pause } from "@covey/runtime";
import { Reassembly } from "./reassembly.ts";

/** A gap this young may be a packet that was only overtaken. Waiting also puts several gaps into one repair. */
const REORDER_MS = 20;

/** One request's bytes as they come by packet, and the repair of those that do not. */
export class Flow {
  readonly #parts: Reassembly;
  readonly #changed = new Notifier();
  /** Every gap before this has been asked for again. */
  #repairedTo = 0;
  #isRepairDue = false;
  #failure: unknown;

  constructor(
    private readonly request: ReadRangeRequest,
    private readonly library: Pick<Library, "readRange">,
    private readonly signal: AbortSignal,
    private readonly onRepaired: (bytes: number) => void,
  ) {
    this.#parts = new Reassembly(bytesIn(rangesOf(request)));
  }

  /** Returns how many of the bytes were new. */
  put(position: number, bytes: Buffer): number {
    const added = this.#parts.put(position, bytes);
    this.#changed.notify();
    const { frontier } = this.#parts.gaps;
    if (!this.#isRepairDue && this.#parts.gaps.within(this.#repairedTo, frontier).length > 0) {
      this.#isRepairDue = true;
      void pause(REORDER_MS).then(() => {
        this.#isRepairDue = false;
        this.#repair(this.#parts.gaps.frontier);
      });
    }
    return added;
  }

  /** No more packets are coming. */
  finish(): void {
    this.#repair(this.#parts.bytes.length);
  }

  /** The bytes in order, each as soon as none before it is missing. */
  async *read(): AsyncGenerator<ReadRangeResponse> {
    for (let at = 0; at < this.#parts.bytes.length; ) {
      this.signal.throwIfAborted();
      const data = this.#parts.bytes.subarray(at, this.#parts.gaps.next(0));
      at += data.length;
      if (data.length > 0) yield { data, uplinkBytes: 0 };
      else if (this.#failure) throw this.#failure;
      else await this.#changed.next(this.signal);
    }
  }

  #repair(to: number): void {
    const gaps = this.#parts.gaps.within(this.#repairedTo, to);
    this.#repairedTo = Math.max(this.#repairedTo, to);
    if (gaps.length === 0 || this.signal.aborted) return;
    this.#fetch(gaps).catch((error) => {
      this.#failure = error;
      this.#changed.notify();
    });
  }

  async #fetch(gaps: { start: number; end: number }[]): Promise<void> {
    const wanted = rangesOf(this.request);
    const inTitle = gaps.flatMap((gap) => {
      let at = 0;
      return wanted.flatMap(({ start, end }) => {
        const part = { start: start + Math.max(0, gap.start - at), end: Math.min(end, start + gap.end - at) };
        at += end - start;
        return part.start < part.end ? part : [];
      });
    });
    const repair = withRanges(this.request, inTitle);
    // A repair holds up all that came behind it, so it goes first among its equals.
    if (repair.delivery) repair.delivery.dueSeconds = -1;
    for await (const { position, bytes } of locate(gaps, this.library.readRange(repair, this.signal))) {
      this.onRepaired(this.#parts.put(position, bytes));
      this.#changed.notify();
    }
  }
}
