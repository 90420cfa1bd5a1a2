import { bytesIn, CHUNK_BYTES, LibraryError, rangesOf } from "@covey/library";
import type { Deadline } from "@covey/policy";
import { Reach, type ReadRangeRequest, type ReadRangeResponse, type Urgency } from "@covey/proto";
import { Notifier } from "@covey/runtime";
import { deadlineOf } from "../deadlines.ts";
import { PAYLOAD_BYTES } from "../feed/packets.ts";
import type { Job } from "./job.ts";
import type { RateLimit } from "./rate-limit.ts";
import type { Outlet } from "./site.ts";
import type { Sites } from "./sites.ts";

const MAX_REQUESTS = 16_384;
/** Whole packets, for FeedService. */
const TURN_BYTES = PAYLOAD_BYTES * Math.ceil(CHUNK_BYTES / PAYLOAD_BYTES);

/** Answers ReadRange, whose bytes come in order: for peers, and across an uplink for members that lack LinkService. */
export class RangeSender {
  readonly #underWay = new Map<ReadRangeRequest, { urgency: Urgency; holder: { deadline: Deadline } }>();

  constructor(private readonly sites: Sites) {}

  async *readRange(request: ReadRangeRequest, signal: AbortSignal): AsyncGenerator<ReadRangeResponse> {
    const { library } = this.sites.parts;
    if (this.#underWay.size >= MAX_REQUESTS) throw new LibraryError("unavailable", "too many ranges are being sent");
    if (bytesIn(rangesOf(request)) === 0) {
      this.#reschedule(request);
      return yield* library.readRange(request, signal);
    }
    if (request.reach === Reach.UNSPECIFIED) return yield* this.send(request, signal);

    // A peer is on the LAN. Its deadline matters only if the bytes have yet to cross our own uplink.
    const requester = { site: "", deadline: deadlineOf(request, performance.now()) };
    this.#underWay.set(request, { urgency: request.urgency, holder: requester });
    try {
      for (const range of rangesOf(request))
        yield* library.readRange({ ...request, ...range, delivery: undefined }, signal, requester);
    } finally {
      this.#underWay.delete(request);
    }
  }

  /** In turn with all else that goes to the site. `limit` is one more to keep to. */
  async *send(request: ReadRangeRequest, signal: AbortSignal, limit?: RateLimit): AsyncGenerator<ReadRangeResponse> {
    const changed = new Notifier();
    const jobs: Job[] = [];
    let granted: Buffer | undefined;
    const outlet: Outlet = {
      jobs,
      room: () => (granted ? 0 : TURN_BYTES),
      isCrowded: () => false,
      pollMs: () => Number.POSITIVE_INFINITY,
      send(job, maxBytes) {
        granted = job.take(maxBytes).bytes;
        changed.notify();
        return granted.length;
      },
    };
    const site = this.sites.join(request.delivery?.site ?? "", outlet);
    let end = (): void => {};
    try {
      const onChange = (): void => changed.notify();
      const started = this.sites.startJob(site, request, { onChange, limit });
      const { job } = started;
      end = started.end;
      jobs.push(job);
      this.#underWay.set(request, { urgency: request.urgency, holder: job });
      while (!signal.aborted && (granted || !job.isSent)) {
        if (granted) yield { data: granted, uplinkBytes: 0 };
        else if (job.failure) throw job.failure.error;
        else {
          site.wake();
          await changed.next(signal);
          continue;
        }
        granted = undefined;
      }
    } finally {
      this.#underWay.delete(request);
      this.sites.leave(site, outlet);
      end();
    }
  }

  #reschedule(update: ReadRangeRequest): void {
    const { path, start, urgency, delivery } = update;
    for (const [other, entry] of this.#underWay) {
      if (other.path !== path) continue;
      const isMeant = delivery?.id
        ? other.delivery?.id === delivery.id
        : other.start <= start &&
          start < other.end &&
          other.delivery?.site === delivery?.site &&
          urgency < entry.urgency;
      if (isMeant) [entry.urgency, entry.holder.deadline] = [urgency, deadlineOf(update, performance.now())];
    }
    for (const site of this.sites.all) if (site.name === (delivery?.site ?? "")) site.wake();
  }
}
