import { isMatroska } from "@covey/library";
import { allocate, leastBuffer } from "@covey/policy";
import { type GetScheduleRequest, type Title, TitleKind } from "@covey/proto";
import { UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { LRUCache } from "lru-cache";
import type { OriginLibrary } from "../origin-library.ts";

const MAX_SITES = 4096;
const MAX_COUNTS = 256;
/** A site that has not reported for this long no longer counts. */
const SITE_TTL_MS = 5 * 60_000;

export type ScheduleSettings = Pick<
  Settings<"origin">,
  "broadcast" | "broadcastTop" | "broadcastBuffer" | "broadcastSeries" | "broadcastMaxChannels"
>;

/** Chooses the titles to broadcast, and shares the prefix buffer among them. */
export class Schedule {
  readonly #reports = new LRUCache<string, GetScheduleRequest["counts"]>({ max: MAX_SITES, ttl: SITE_TTL_MS });
  readonly #lengths = new LRUCache<string, number>({ max: 4 * MAX_COUNTS });

  constructor(
    private readonly library: OriginLibrary,
    private readonly settings: ScheduleSettings,
  ) {}

  report({ site, counts }: GetScheduleRequest): void {
    if (counts.length > 0) this.#reports.set(site, counts.slice(0, MAX_COUNTS));
  }

  /** `missing` holds why any named title could not be had. Popular titles make way until the rest fit. */
  async make(): Promise<{ slots: { title: Title; channels: number }[]; missing: unknown[] }> {
    const {
      broadcast = [],
      broadcastTop,
      broadcastBuffer,
      broadcastSeries: series,
      broadcastMaxChannels: maxChannels,
    } = this.settings;
    const missing: unknown[] = [];
    const chosen: { title: Title; length: number }[] = [];
    for (const path of new Set(broadcast))
      await this.#measure(path).then(
        (found) => chosen.push(found),
        (error) => missing.push(error),
      );
    const named = chosen.length;
    for (const path of this.#mostViewed()
      .filter((path) => !broadcast.includes(path) && isFilm(this.library.catalogue.get(path)))
      .slice(0, broadcastTop)) {
      await this.#measure(path).then(
        (found) => chosen.push(found),
        () => {},
      );
    }

    const plan = () => ({
      lengths: chosen.map(({ length }) => length),
      buffer: broadcastBuffer / 1000,
      series,
      maxChannels,
    });
    while (chosen.length > named && leastBuffer(plan()) > broadcastBuffer / 1000) chosen.pop();
    const channels = allocate(plan());
    if (!channels)
      throw new UsageError(
        `--broadcast-buffer: with ${maxChannels} channels a title, the least that will do is ${Math.ceil(1000 * leastBuffer(plan()))}ms`,
      );
    return { slots: chosen.map(({ title }, i) => ({ title, channels: channels[i] })), missing };
  }

  async #measure(path: string): Promise<{ title: Title; length: number }> {
    const title = this.library.catalogue.get(path) ?? (await this.library.getTitle(path)).title;
    const key = `${title.version} ${path}`;
    const length = this.#lengths.get(key) ?? (await this.library.indexOf(title)).durationSeconds;
    this.#lengths.set(key, length);
    return { title, length };
  }

  #mostViewed(): string[] {
    const sums = new Map<string, number>();
    for (const counts of this.#reports.values())
      for (const { path, viewings } of counts) sums.set(path, (sums.get(path) ?? 0) + viewings);
    return [...sums].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1)).map(([path]) => path);
  }
}

function isFilm(title: Title | undefined): boolean {
  return title !== undefined && (title.kind === TitleKind.MP4 || isMatroska(title));
}
