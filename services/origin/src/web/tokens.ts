import { unescape as percentDecode } from "node:querystring";
import { type Address, nameOf } from "@covey/library";
import { LRUCache } from "lru-cache";

const KEPT_BYTES = 32 * 1024 * 1024;
const OVERHEAD_BYTES = 200;
const TOKENS_A_TITLE = 8;

interface Approval {
  /** The title that the server answered with. */
  name: string;
  untilMs: number;
}

/** The query parameters that are sent but are no part of a title, and which of them the server has approved. */
export class Tokens {
  /** By the address with its tokens. */
  readonly #approvals = new LRUCache<string, Approval>({
    maxSize: KEPT_BYTES,
    sizeCalculation: ({ name }, key) => OVERHEAD_BYTES + name.length + key.length,
  });
  /** By title: whole queries that it can be read with, the latest first. */
  readonly #queries = new LRUCache<string, string[]>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (queries, name) => OVERHEAD_BYTES + name.length + queries.join().length,
  });

  constructor(
    private readonly parameters: readonly string[],
    readonly approvalMs: number,
  ) {}

  get areUsed(): boolean {
    return this.parameters.length > 0;
  }

  without(query: string): string {
    const isToken = (parameter: string): boolean => this.parameters.includes(percentDecode(parameter.split("=")[0]));
    return query
      .split("&")
      .filter((parameter) => !isToken(parameter))
      .join("&");
  }

  areIn({ query }: Address): boolean {
    return this.without(query) !== query;
  }

  approve(address: Address, name: string): void {
    this.#approvals.set(nameOf(address), { name, untilMs: performance.now() + this.approvalMs });
    const others = this.queriesFor(name).filter((query) => query !== address.query);
    this.#queries.set(name, [address.query, ...others].slice(0, TOKENS_A_TITLE));
  }

  approvalOf(address: Address): Approval | undefined {
    const approval = this.#approvals.get(nameOf(address));
    return approval && performance.now() < approval.untilMs ? approval : undefined;
  }

  queriesFor(name: string): string[] {
    return this.#queries.get(name) ?? [];
  }

  withdraw(address: Address, name = this.#approvals.get(nameOf(address))?.name): void {
    this.#approvals.delete(nameOf(address));
    if (name === undefined) return;
    const others = this.queriesFor(name).filter((query) => query !== address.query);
    this.#queries.set(name, others);
  }
}
