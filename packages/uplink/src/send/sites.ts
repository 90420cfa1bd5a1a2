import { type Library, LibraryError, rangesOf } from "@covey/library";
import type { ReadRangeRequest } from "@covey/proto";
import { deadlineOf } from "../deadlines.ts";
import type { Range } from "../gaps.ts";
import { Job, type JobParts } from "./job.ts";
import type { RateLimit } from "./rate-limit.ts";
import { type Outlet, Site } from "./site.ts";

const MAX_RANGES = 65_536;
/** Past this many jobs in all, each site may still have a few, so that no site can shut another out. */
const [MAX_JOBS, ASSURED_JOBS] = [16_384, 32];
/** A site outlives its last request, or a series of short ones would each get a fresh allowance. */
const LINGER_MS = 1000;

export interface SitesParts {
  library: Pick<Library, "readRange" | "readIndex">;
  /** For every site, in bytes a second. It is asked at each request. */
  cap?(): number | undefined;
  /** Told of a title's bytes as they leave. */
  count?(bytes: number): void;
}

interface JobOptions {
  onChange(): void;
  ranges?: readonly Range[];
  /** Sent instead of the title's bytes. */
  index?: Buffer;
  limit?: RateLimit;
}

/** The sites that a library is being sent to, each with a scheduler of its own. */
export class Sites {
  readonly #sites = new Map<string, Site>();
  #jobCount = 0;

  constructor(readonly parts: SitesParts) {}

  get all(): Iterable<Site> {
    return this.#sites.values();
  }

  join(name: string, outlet: Outlet): Site {
    const site = this.#sites.get(name) ?? new Site(name, () => this.parts.cap?.() ?? Number.POSITIVE_INFINITY);
    this.#sites.set(name, site);
    site.outlets.add(outlet);
    return site;
  }

  leave(site: Site, outlet: Outlet): void {
    site.outlets.delete(outlet);
    if (site.outlets.size > 0) return;
    const forget = (): unknown =>
      site.outlets.size === 0 && this.#sites.get(site.name) === site && this.#sites.delete(site.name);
    setTimeout(forget, LINGER_MS).unref();
  }

  /** The job counts against its site until the returned function ends it. */
  startJob(site: Site, request: ReadRangeRequest, options: JobOptions): { job: Job; end(): void } {
    const { library, count = () => {} } = this.parts;
    const { onChange, index, limit, ranges = rangesOf(request) } = options;
    if (ranges.length > MAX_RANGES) throw new LibraryError("bad-request", `a request has at most ${MAX_RANGES} ranges`);
    if (this.#jobCount >= MAX_JOBS && site.jobCount >= ASSURED_JOBS)
      throw new LibraryError("unavailable", "too many ranges are being sent");
    const parts: JobParts = {
      site: site.name,
      limits: [...site.limitsFor(request.delivery), ...(limit ? [limit] : [])],
      read: (range, signal, requester) =>
        index
          ? [{ data: index.subarray(range.start, range.end) }]
          : library.readRange({ ...request, ...range, delivery: undefined }, signal, requester),
      count: index ? () => {} : count,
      onChange,
    };
    const job = new Job(parts, ranges, deadlineOf(request, performance.now()));
    const tally = (change: number): void => {
      site.jobCount += change;
      this.#jobCount += change;
    };
    tally(1);
    const end = (): void => {
      if (!job.isClosed) tally(-1);
      job.close();
    };
    return { job, end };
  }
}
