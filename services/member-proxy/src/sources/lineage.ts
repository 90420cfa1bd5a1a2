import type { Library } from "@covey/library";

/** Under another member it is asked for soon after any change, and then ever more rarely. */
const [SOONEST_MS, RAREST_MS] = [1000, 120_000];
const MAX_LINEAGE = 16;

/** Who stands between this member and the origin, so that a loop of members can be refused. */
export class Lineage {
  #above: string[] = [];
  #dueMs = 0;
  #waitMs = SOONEST_MS;
  #isAsking = false;

  constructor(private readonly upstream: Pick<Library, "getLineage">) {}

  from(incarnation: string): string[] {
    return [incarnation, ...this.#above].slice(0, MAX_LINEAGE);
  }

  includes(incarnation: string): boolean {
    return this.#above.includes(incarnation);
  }

  /** To be called when the upstream may have been restarted. */
  askAgain(): void {
    [this.#dueMs, this.#waitMs] = [0, SOONEST_MS];
  }

  async traceIfDue(): Promise<void> {
    if (this.#isAsking || performance.now() < this.#dueMs) return;
    this.#isAsking = true;
    const above = await this.upstream.getLineage().catch(() => undefined);
    const isSame = above?.join() === this.#above.join();
    [this.#above, this.#isAsking] = [above ?? [], false];
    this.#waitMs = isSame ? Math.min(RAREST_MS, 2 * this.#waitMs) : SOONEST_MS;
    // An origin stays one for as long as it runs.
    this.#dueMs = above?.length === 0 ? Number.POSITIVE_INFINITY : performance.now() + this.#waitMs - SOONEST_MS;
  }
}
