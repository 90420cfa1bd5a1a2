import { readFile, rename } from "node:fs/promises";
import { isUnreadable, Lifetime, type Log, messageOf, replaceFile, StartError } from "@covey/runtime";
import {
  fencedOff,
  type RecordChanges,
  type Records,
  STATE_FORMAT,
  type StateStore,
  wrongFormat,
} from "./state-store.ts";

/** The members share this process, so a kill costs these few seconds of counts and can make none count twice. */
const SAVE_PAUSE_MS = 5000;

interface Contents {
  format: number;
  epoch: number;
  /** In base 64. */
  records: Record<string, string>;
}

/** Stands in for Redis among heads that share a process. */
export class FileState implements StateStore {
  readonly #life: Lifetime;
  #lease: { holder: string; endsMs: number } | undefined;
  #isSaved = true;

  private constructor(
    private readonly file: string,
    private epoch: number,
    private readonly records: Records,
    log: Log,
  ) {
    this.#life = new Lifetime(log);
    this.#life.defer(() => this.#save());
    this.#life.repeat("saving the head's state", SAVE_PAUSE_MS, () => this.#save());
  }

  static async open(file: string, log: Log): Promise<FileState> {
    const text = await readFile(file, "utf8").catch((error) => {
      // It may well be sound, and to start afresh would lose the pins and the history.
      if (isUnreadable(error)) throw new StartError(`cannot read ${file}: ${messageOf(error)}`);
    });
    if (text === undefined) return new FileState(file, 0, new Map(), log);
    try {
      const { format, epoch, records }: Contents = JSON.parse(text);
      if (!Number.isInteger(format)) throw new Error("it names no format");
      if (format !== STATE_FORMAT) throw new StartError(wrongFormat(file, format));
      const decoded = Object.entries(records).map(([name, value]) => [name, Buffer.from(value, "base64")] as const);
      return new FileState(file, Number(epoch) || 0, new Map(decoded), log);
    } catch (error) {
      if (error instanceof StartError) throw error;
      log.warn({ cause: messageOf(error) }, `${file} is damaged; it is set aside, and the history starts afresh`);
      await rename(file, `${file}.damaged`).catch(() => {});
      return new FileState(file, 0, new Map(), log);
    }
  }

  async lease(holder: string, ms: number, seenEpoch: number): Promise<number | undefined> {
    const nowMs = performance.now();
    const current = this.#lease && this.#lease.endsMs > nowMs ? this.#lease.holder : undefined;
    if (current !== undefined && current !== holder) return undefined;
    if (current === undefined || this.epoch < seenEpoch) {
      this.epoch = Math.max(this.epoch, seenEpoch) + 1;
      this.#isSaved = false;
    }
    this.#lease = { holder, endsMs: nowMs + ms };
    return this.epoch;
  }

  async release(holder: string): Promise<void> {
    if (this.#lease?.holder === holder) this.#lease = undefined;
  }

  async load(): Promise<Records> {
    return new Map(this.records);
  }

  async write(epoch: number, changes: RecordChanges): Promise<void> {
    if (epoch !== this.epoch) throw fencedOff(epoch);
    for (const [name, bytes] of changes) {
      if (bytes) this.records.set(name, bytes);
      else this.records.delete(name);
    }
    this.#isSaved = false;
  }

  close(): Promise<void> {
    return this.#life.close();
  }

  async #save(): Promise<void> {
    if (this.#isSaved) return;
    this.#isSaved = true;
    const encoded = [...this.records].map(([name, bytes]) => [name, Buffer.from(bytes).toString("base64")]);
    const contents: Contents = { format: STATE_FORMAT, epoch: this.epoch, records: Object.fromEntries(encoded) };
    await replaceFile(this.file, JSON.stringify(contents)).catch((error) => {
      this.#isSaved = false;
      throw error;
    });
  }
}
