import { type Address, checkName, failureOf, LibraryError, nameOf, needsToken } from "@covey/library";
import { Freshness } from "@covey/proto";
import { within } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Titles } from "./titles.ts";

const KEPT_BYTES = 16 * 1024 * 1024;

interface Answer {
  name: string;
  untilMs: number;
  /** An origin that has restarted since has forgotten the token, and needs it to read. */
  watch: number;
}

/** Finds the title that a path and a query stand for. Only the origin knows which parameters are tokens. */
export class Queries {
  readonly #answers = new LRUCache<string, Answer>({
    maxSize: KEPT_BYTES,
    sizeCalculation: ({ name }, asked) => 200 + name.length + asked.length,
  });

  constructor(private readonly titles: Titles) {}

  /** False for a file that is known not to be on a web server. */
  matterFor(path: string): boolean {
    return !this.titles.isListed && this.titles.entryFor(path)?.freshness !== Freshness.UNSPECIFIED;
  }

  /** The title's name, if the origin need not be asked. */
  known(address: Address): string | undefined {
    const { titles } = this;
    const asked = nameOf(address);
    if (titles.catalogue.get(asked)) return asked;
    const answer = this.#valid(asked);
    return answer?.watch === titles.watches && titles.freshMs(answer.name) > 0 ? answer.name : undefined;
  }

  /** Fails unless the library's server approves of the query, or has done so lately. */
  async ask(address: Address): Promise<string> {
    const asked = nameOf(address);
    checkName(asked);
    const earlier = this.#valid(asked)?.name;
    try {
      const asking = this.#ask(asked);
      return earlier ? ((await within(this.titles.patienceMs, asking)) ?? earlier) : await asking;
    } catch (error) {
      const failure = failureOf(error);
      if (earlier && (failure === "unavailable" || failure === "silent")) return earlier;
      this.#answers.delete(asked);
      if (failure !== "bad-request") throw error;
      throw new LibraryError("unavailable", "the origin is of a release that cannot pass a query on; upgrade it");
    }
  }

  async #ask(asked: string): Promise<string> {
    const { title, approvedMs = 0 } = await this.titles.lookUp(asked);
    const untilMs = needsToken(title.path) ? performance.now() + approvedMs : Number.POSITIVE_INFINITY;
    if (title.path !== asked) this.#answers.set(asked, { name: title.path, untilMs, watch: this.titles.watches });
    return title.path;
  }

  #valid(asked: string): Answer | undefined {
    const answer = this.#answers.get(asked);
    return answer && performance.now() < answer.untilMs && this.titles.get(answer.name) ? answer : undefined;
  }
}
