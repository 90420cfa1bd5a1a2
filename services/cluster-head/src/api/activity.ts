import type { Bus } from "@covey/bus";
import { ACTIVITY_REPORTS, ACTIVITY_REQUESTS, type Roster } from "@covey/cluster";
import type { ActivityView } from "@covey/console";
import type { ActivityReport } from "@covey/proto";
import { awakeMs, pause, SingleFlight } from "@covey/runtime";

const ANSWER_MS = 700;
/** However many people look, members are asked no oftener than this. */
const FRESH_MS = 1000;
const MAX_LISTED = 200;

/** Asks the members who is watching and what they are fetching. */
export class Activity {
  readonly #asking = new SingleFlight<void>();
  #reports: ActivityReport[] = [];
  #unreported: string[] = [];
  #askedMs = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly bus: Bus,
    private readonly roster: Roster,
  ) {}

  /** Only an operator sees viewers, and the titles being fetched, which tell what is being watched. */
  async view(isOperator: boolean): Promise<ActivityView> {
    if (awakeMs() - this.#askedMs > FRESH_MS) await this.#asking.run("", () => this.#ask());
    const reports = this.#reports;
    const viewers = reports
      .flatMap(({ memberId, viewers }) => viewers.map((viewer) => ({ member: memberId, ...viewer })))
      .sort((a, b) => Number(b.isStalling) - Number(a.isStalling) || b.seconds - a.seconds);
    const fetches = reports
      .flatMap(({ memberId, fetches }) =>
        fetches.map(({ path, ...fetch }) => ({ member: memberId, ...(isOperator && { path }), ...fetch })),
      )
      .sort((a, b) => b.bytesPerSecond - a.bytesPerSecond);
    return {
      watching: reports.reduce((sum, { watching }) => sum + watching, 0),
      stalling: reports.reduce((sum, { stalling }) => sum + stalling, 0),
      viewers: isOperator ? viewers.slice(0, MAX_LISTED) : undefined,
      fetches: fetches.slice(0, MAX_LISTED),
      unreported: this.#unreported,
    };
  }

  async #ask(): Promise<void> {
    const awaited = new Set(this.roster.alive(awakeMs()).map(({ info }) => info.id));
    const reports: ActivityReport[] = [];
    const hearing = this.bus.subscribe(ACTIVITY_REPORTS, (report) => {
      if (awaited.delete(report.memberId)) reports.push(report);
    });
    try {
      if (this.bus.connected) this.bus.publish(ACTIVITY_REQUESTS, {});
      const deadlineMs = performance.now() + ANSWER_MS;
      while (awaited.size > 0 && performance.now() < deadlineMs) await pause(20);
    } finally {
      hearing.close();
    }
    [this.#reports, this.#unreported, this.#askedMs] = [reports, [...awaited].sort(), awakeMs()];
  }
}
