import { type ChannelTransport, nowSeconds, Timetable, Transmitter } from "@covey/broadcast";
import { titleKey } from "@covey/library";
import { groupNumberOf, type MulticastSettings, nthGroup } from "@covey/net";
import { LanScheduler } from "@covey/policy";
import { Reception, type Title, type TuneResponse } from "@covey/proto";
import { type Log, messageOf } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Tuner } from "../broadcast/tuner.ts";
import type { Indexes } from "../indexes/indexes.ts";
import { gather } from "../read/gather.ts";
import type { ReadPath } from "../read/read-path.ts";
import type { MemberMetrics } from "../system/metrics.ts";
import type { Viewings } from "./viewings.ts";

const MAX_TITLES = 256;
/** For a title that comes from this member alone. */
const LEAD_SECONDS = 2;
/** Time for a receiver to hear its answer and join. */
const NOTICE_SECONDS = 0.15;

interface LanParts {
  id: string;
  indexes: Indexes;
  readPath: ReadPath;
  viewings: Viewings;
  tuner: Tuner;
  transport: ChannelTransport;
  signal: AbortSignal;
  metrics: MemberMetrics;
  log: Log;
}

/** Shares titles among receivers on the LAN by patching or catching: the prefix of one that is broadcast, or else all. */
export class LanMulticast {
  readonly #showings = new LRUCache<string, { scheduler: LanScheduler; transmitter: Transmitter }>({ max: MAX_TITLES });

  constructor(
    private readonly parts: LanParts,
    private readonly settings: MulticastSettings,
  ) {}

  /** What a receiver that starts now is to listen to. It is sent until the signal aborts. */
  async admit(title: Title, hasTwoChannels: boolean, signal: AbortSignal): Promise<TuneResponse> {
    const { indexes, tuner, transport } = this.parts;
    const index = await indexes.get(title);
    await transport.openSender();
    // This member listens as well, since it is where the receiver's repairs come from.
    const told = await tuner.tune(title, signal);
    const canHearOrigin = told?.answer.receptions[0].address && (told.answer.isTwoChannel || !hasTwoChannels);
    const suffix = canHearOrigin
      ? told.answer.receptions.map((each) => ({
          ...each,
          zeroInSeconds: each.zeroInSeconds + told.toldAt - nowSeconds(),
        }))
      : [];
    const leadSeconds = canHearOrigin ? told.answer.leadSeconds : LEAD_SECONDS;
    const length = suffix[0]?.fromSeconds ?? index.durationSeconds;

    const name = `${this.parts.id} ${length} ${titleKey(title)}`;
    const showing = this.#showings.get(name) ?? {
      scheduler: new LanScheduler(length),
      transmitter: this.#transmitter(name, title, new Timetable(index, title.sizeBytes, leadSeconds)),
    };
    this.#showings.set(name, showing);
    const suffixAt = nowSeconds() + (suffix[0] ? suffix[0].zeroInSeconds + length : Number.POSITIVE_INFINITY);
    const takes = showing.scheduler.admit(nowSeconds() + NOTICE_SECONDS, hasTwoChannels ? { suffixAt } : undefined);
    // What the timetable puts before time 0 is needed at once.
    const opening = Reception.create({ fromSeconds: Number.NEGATIVE_INFINITY, toSeconds: 0 });
    return {
      leadSeconds,
      isTwoChannel: hasTwoChannels,
      receptions: [opening, ...showing.transmitter.serve(takes, signal), ...suffix],
    };
  }

  #transmitter(name: string, title: Title, timetable: Timetable): Transmitter {
    const { transport, readPath, viewings, metrics, log, signal } = this.parts;
    const first = groupNumberOf(name);
    return new Transmitter({
      timetable,
      transport,
      channelOf: (n) => ({ ...nthGroup(this.settings, first + n), subject: "" }),
      read: async (range) => {
        for (const [block, bytes] of readPath.blocksOf([range])) viewings.reach(title, block, bytes);
        return (await gather(readPath, title, [range], { signal }))[0];
      },
      onSent: metrics.multicast,
      onFailed: (error) => log.warn({ path: title.path, cause: messageOf(error) }, "a LAN stream stopped"),
    });
  }
}
