import type { Topic } from "@covey/bus";
import type { Lifetime } from "@covey/runtime";
import type { CacheFolder } from "./cache-folder.ts";

const SAVE_PAUSE_MS = 1000;

/** One message kept in the cache folder, so that a member restarted on its own carries on where it was. */
export class SavedState<Message> {
  #unsaved: (() => Promise<Uint8Array>) | undefined;
  #restUntilMs = 0;

  constructor(
    private readonly folder: CacheFolder,
    private readonly name: string,
    private readonly codec: Topic<Message>["codec"],
    life: Lifetime,
  ) {
    life.defer(() => this.#flush());
    life.repeat(`saving the ${name}`, SAVE_PAUSE_MS, () => performance.now() >= this.#restUntilMs && this.#flush());
  }

  async load(): Promise<Message | undefined> {
    const bytes = await this.folder.load(this.name);
    return bytes && this.codec.decode(bytes);
  }

  /** Saves what `current` returns, soon. Many changes in a row cost one write. */
  saveSoon(current: () => Message): void {
    this.#unsaved = async () => this.codec.encode(current()).finish();
  }

  /** The same for a message that is too large to encode at one go. */
  saveEncodedSoon(encode: () => Promise<Uint8Array>): void {
    this.#unsaved = encode;
  }

  async #flush(): Promise<void> {
    const current = this.#unsaved;
    this.#unsaved = undefined;
    const startMs = performance.now();
    try {
      if (current) await this.folder.save(this.name, await current());
      // A large catalogue that keeps changing must not take more than a twentieth of our time.
      this.#restUntilMs = startMs + 20 * (performance.now() - startMs);
    } catch (error) {
      this.#unsaved ??= current;
      throw error;
    }
  }
}
