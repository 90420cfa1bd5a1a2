import { type FileHandle, open } from "node:fs/promises";
import { type Log, messageOf, within } from "@covey/runtime";

/** Lines gather for this long, so that a busy member makes few writes. */
const GATHER_MS = 100;
const MAX_WAITING_BYTES = 4 * 2 ** 20;
const CLOSE_MS = 2000;
const NEWLINE = 0x0a;

const append = (path: string): Promise<FileHandle> => open(path, "a", 0o640);

/**
 * A file that lines of ASCII are added to. Nobody waits for its disk: lines that it cannot take are dropped and
 * counted. Each write holds whole lines, so several writers may share a file.
 */
export class LogFile {
  #waiting = "";
  #dropped = 0;
  #isFailing = false;
  /** A full disk has cut the last line short. */
  #isTorn = false;
  #mustReopen = false;
  #isClosed = false;
  #timer: NodeJS.Timeout | undefined;
  #working: Promise<void> | undefined;

  private constructor(
    private readonly path: string,
    private file: FileHandle,
    private readonly log: Pick<Log, "warn">,
  ) {}

  static async open(path: string, log: Pick<Log, "warn">): Promise<LogFile> {
    return new LogFile(path, await append(path), log);
  }

  add(line: string): void {
    if (this.#isClosed) return;
    if (this.#waiting.length + line.length < MAX_WAITING_BYTES) this.#waiting += `${line}\n`;
    else this.#dropped++;
    this.#workSoon();
  }

  /** For after a rotation. If the path cannot be opened, lines go on to the old file. */
  reopen(): void {
    this.#mustReopen = true;
    this.#workSoon();
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    clearTimeout(this.#timer);
    const finish = async (): Promise<void> => {
      await this.#working;
      await this.#work();
      await this.file.close();
    };
    await within(CLOSE_MS, finish());
  }

  #workSoon(): void {
    if (this.#timer || this.#isClosed) return;
    this.#timer = setTimeout(async () => {
      this.#working = this.#work();
      await this.#working;
      this.#timer = undefined;
      if (this.#waiting || this.#mustReopen) this.#workSoon();
    }, GATHER_MS);
  }

  async #work(): Promise<void> {
    if (this.#mustReopen) await this.#openAgain();
    if (this.#waiting) await this.#writeWaiting();
    if (this.#dropped === 0 || this.#isFailing) return;
    this.log.warn({ file: this.path, lines: this.#dropped }, "a log has lost lines that its disk could not take");
    this.#dropped = 0;
  }

  async #openAgain(): Promise<void> {
    this.#mustReopen = false;
    const old = this.file;
    try {
      this.file = await append(this.path);
      await old.close();
    } catch (error) {
      this.log.warn({ file: this.path, cause: messageOf(error) }, "a log cannot be reopened");
    }
  }

  async #writeWaiting(): Promise<void> {
    const lines = this.#waiting;
    let rest = Buffer.from(this.#isTorn ? `\n${lines}` : lines, "latin1");
    this.#waiting = "";
    try {
      while (rest.length > 0) {
        const { bytesWritten } = await this.file.write(rest);
        this.#isTorn = rest[bytesWritten - 1] !== NEWLINE;
        rest = rest.subarray(bytesWritten);
      }
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing) this.log.warn({ file: this.path, cause: messageOf(error) }, "a log cannot be written");
      this.#isFailing = true;
      this.#dropped += lines.slice(-rest.length).split("\n").length - 1;
    }
  }
}
