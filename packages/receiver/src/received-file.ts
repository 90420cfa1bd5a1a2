import { writeSync } from "node:fs";
import type { FileHandle } from "node:fs/promises";
import { type ChannelTransport, Listener, nowSeconds, type Store, Timetable } from "@covey/broadcast";
import type { ByteRange } from "@covey/media";
import { type Log, messageOf } from "@covey/runtime";
import { Gaps } from "@covey/uplink";
import type { MemberTitle } from "./member.ts";

const READ_BYTES = 256 * 1024;

interface ReceivedParts {
  title: MemberTitle;
  file: FileHandle;
  transport: ChannelTransport;
  hasTwoChannels: boolean;
  signal: AbortSignal;
  log: Log;
}

/** A title as it comes in from its channels, kept in a temporary file. It tunes in when it is first read. */
export class ReceivedFile implements Store {
  readonly #gaps: Gaps;
  #listener: Promise<Listener | undefined> | undefined;

  constructor(private readonly parts: ReceivedParts) {
    this.#gaps = new Gaps(parts.title.sizeBytes);
  }

  gapsIn({ start, end }: ByteRange): ByteRange[] {
    return this.#gaps.within(start, end);
  }

  put(position: number, bytes: Buffer): void {
    try {
      this.#write(position, bytes);
    } catch {
      // The bytes stay missing, and whoever reads them meets the cause.
    }
  }

  async repair(ranges: ByteRange[]): Promise<void> {
    const merged: ByteRange[] = [];
    for (const range of ranges) {
      const last = merged.at(-1);
      if (last?.end === range.start) last.end = range.end;
      else merged.push({ ...range });
    }
    await Promise.all(
      merged.map(async (range) => this.#write(range.start, await this.parts.title.read(range, this.parts.signal))),
    );
  }

  /** Waits for bytes that are on their way. After a seek, it fetches them. */
  async *read({ start, end }: ByteRange, signal: AbortSignal): AsyncGenerator<Buffer> {
    this.#listener ??= this.#tune();
    const listener = await this.#listener;
    const isAtHand = (range: ByteRange): boolean => this.gapsIn(range).length === 0;
    for (let at = start; at < end && !signal.aborted; ) {
      const length = Math.min(end, this.#gaps.next(at), at + READ_BYTES) - at;
      if (length > 0) yield (await this.parts.file.read(Buffer.allocUnsafe(length), 0, length, at)).buffer;
      else if (listener?.isInTime(at, isAtHand)) await listener.changed.next(signal);
      else await this.repair(this.gapsIn({ start: at, end: Math.min(end, at + READ_BYTES) }));
      at += length;
    }
  }

  #write(position: number, bytes: Buffer): void {
    if (writeSync(this.parts.file.fd, bytes, 0, bytes.length, position) < bytes.length)
      throw new Error("the temporary folder is full");
    this.#gaps.fill(position, position + bytes.length);
  }

  async #tune(): Promise<Listener | undefined> {
    const { title, transport, hasTwoChannels, signal, log } = this.parts;
    const over = new AbortController();
    try {
      const { receptions, leadSeconds } = await title.tune(hasTwoChannels, AbortSignal.any([signal, over.signal]));
      const toldAt = nowSeconds();
      const listener = new Listener(new Timetable(title.index, title.sizeBytes, leadSeconds), this, transport);
      void listener.tune(receptions, toldAt, signal).then(() => over.abort());
      return listener;
    } catch (error) {
      log.warn({ cause: messageOf(error) }, "could not tune in; using unicast");
      return undefined;
    }
  }
}
