import type { FileHandle } from "node:fs/promises";
import { LibraryError } from "@covey/library";
import { messageOf, Notifier, openNameless } from "@covey/runtime";

const READ_BYTES = 256 * 1024;

/** One download of a whole file into a temporary one, which any number of readers follow. */
export class Spool {
  failure: Error | undefined;
  #written = 0;
  #users = 2;
  #isDiscarded = false;
  readonly #grew = new Notifier();
  readonly #file: Promise<FileHandle>;

  /** Nothing is handed out until `proofBytes` have come. */
  constructor(
    body: AsyncIterable<Buffer>,
    size: number,
    private readonly proofBytes: number,
    private readonly folder: string | undefined,
  ) {
    // An origin serves without its data folder if it must.
    this.#file = openNameless(folder).catch((error) => openNameless().catch(() => this.#cannotWrite(error)));
    // The download reports it, when its first bytes come.
    this.#file.catch(() => {});
    this.#fill(body, size)
      .catch((error) => {
        this.failure = error;
        this.#grew.notify();
      })
      .finally(() => this.#release());
  }

  async *read(start: number, end: number): AsyncGenerator<Buffer> {
    this.#users++;
    try {
      for (let at = start; at < end; ) {
        while (this.#written < Math.max(at + 1, this.proofBytes)) {
          if (this.failure) throw this.failure;
          await this.#grew.next();
        }
        const length = Math.min(READ_BYTES, end - at, this.#written - at);
        const { buffer, bytesRead } = await (await this.#file).read(Buffer.allocUnsafe(length), 0, length, at);
        at += bytesRead;
        yield buffer.subarray(0, bytesRead);
      }
    } finally {
      this.#release();
    }
  }

  /** The download stops, and the file goes, once the present readers are done. */
  discard(): void {
    this.#isDiscarded = true;
    this.#release();
  }

  async #fill(body: AsyncIterable<Buffer>, size: number): Promise<void> {
    for await (const chunk of body) {
      if (this.#isDiscarded && this.#users === 1) return;
      if (this.#written + chunk.length > size) throw new Error("it sent more bytes than the file has");
      await (await this.#file).appendFile(chunk).catch((error) => this.#cannotWrite(error));
      this.#written += chunk.length;
      this.#grew.notify();
    }
    if (this.#written < size) throw new Error("it sent part of the file as the whole");
  }

  #cannotWrite(error: unknown): never {
    const cause = `the upstream server ignores Range, and its file cannot be kept in ${this.folder} (see --data-dir)`;
    throw new LibraryError("unavailable", `${cause}: ${messageOf(error)}`);
  }

  #release(): void {
    if (--this.#users === 0) this.#file.then((file) => file.close()).catch(() => {});
  }
}
