const BAR_CELLS = 30;
/** Work that ends sooner shows nothing. */
const QUIET_MS = 1000;
const REDRAW_MS = { terminal: 100, file: 5000 };

/** A progress bar on standard error; in a log file, a line now and then. */
export class Progress {
  #dueMs = performance.now() + QUIET_MS;
  #isShown = false;

  constructor(private readonly label: string) {}

  show(done: number, detail = ""): void {
    if (performance.now() < this.#dueMs) return;
    const { isTTY } = process.stderr;
    this.#dueMs = performance.now() + REDRAW_MS[isTTY ? "terminal" : "file"];
    this.#isShown = isTTY;
    const bar = "#".repeat(Math.round(done * BAR_CELLS)).padEnd(BAR_CELLS, ".");
    const line = `${this.label} [${bar}] ${Math.floor(100 * done)}% ${detail}`.trimEnd();
    process.stderr.write(isTTY ? `\r${line}\x1b[K` : `${line}\n`);
  }

  end(): void {
    if (this.#isShown) process.stderr.write("\r\x1b[K");
  }
}
