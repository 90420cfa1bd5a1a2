import { moveTo, ROOT } from "../addresses.ts";
import { ask } from "../requests.ts";

const ANSWER_MS = 2500;
const MAX_TRIED = 8;

/** The members that a film can come from, and the one that it comes from now. Each root ends in a slash. */
export class Members {
  current = ROOT;
  readonly #roots: string[];
  #checking: Promise<boolean> | undefined;

  constructor(urls: string[]) {
    this.#roots = urls.map((url) => `${url}/`);
  }

  /** False behind a proxy, where a redirect to a member's own address may lead nowhere. */
  get isDirect(): boolean {
    return this.#roots.includes(ROOT);
  }

  /** Takes note of where a redirect has led. */
  follow(url: string): void {
    this.current = this.#rootOf(url) ?? this.current;
  }

  /** The same URL on the current member. */
  moved(url: string): string {
    const root = this.#rootOf(url);
    return root ? this.current + url.slice(root.length) : url;
  }

  /** Moves to another member if the current one does not answer. False if none does. */
  check(): Promise<boolean> {
    this.#checking ??= this.#findLive().finally(() => {
      this.#checking = undefined;
    });
    return this.#checking;
  }

  async #findLive(): Promise<boolean> {
    const answering = (root: string) => ask(`${root}api/site/status`, AbortSignal.timeout(ANSWER_MS)).then(() => root);
    const others = [...new Set([ROOT, ...this.#roots])].slice(0, MAX_TRIED);
    const live = await answering(this.current)
      .catch(() => Promise.any(others.map(answering)))
      .catch(() => undefined);
    if (live && (this.current === ROOT || live === ROOT)) moveTo(live);
    this.current = live ?? this.current;
    return live !== undefined;
  }

  #rootOf(url: string): string | undefined {
    return [ROOT, ...this.#roots].find((root) => url.startsWith(root));
  }
}
