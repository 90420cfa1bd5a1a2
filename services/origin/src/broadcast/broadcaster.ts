import { ChannelTransport, nowSeconds, Timetable, Transmitter } from "@covey/broadcast";
import type { Bus } from "@covey/bus";
import { LibraryError, titleKey, toStatus } from "@covey/library";
import { groupNumberOf, type MulticastSettings, nthGroup, sendStream } from "@covey/net";
import { prefixShares, segmentsOf, suffixTakes } from "@covey/policy";
import {
  type BroadcastServiceServer,
  BroadcastServiceService,
  type Prefix,
  type Title,
  type TuneRequest,
  TuneResponse,
} from "@covey/proto";
import { type Lifetime, type Log, type Metrics, messageOf, pause, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import type { Server } from "@grpc/grpc-js";
import type { OriginLibrary } from "../origin-library.ts";
import { Schedule, type ScheduleSettings } from "./schedule.ts";

const REPLAN_MS = 2000;
const MAX_LISTENERS = 65_536;
/** Time for a listener to hear its answer and join the first channel. */
const NOTICE_SECONDS = 0.15;
/** The lead covers that, a repair, and the half second of RTSP or the segment of HLS that is needed whole. */
const LEAD_SECONDS = { least: 1.5, most: 6 };

type BroadcastSettings = ScheduleSettings & MulticastSettings & Pick<Settings<"origin">, "broadcastTransport">;

/** One version of a title under one plan. It outlives both for as long as anyone listens. */
interface Programme {
  prefix: Prefix;
  segments: number[];
  unitSeconds: number;
  leadSeconds: number;
  transmitter: Transmitter;
}

/** Broadcasts the suffixes of the scheduled titles. */
export class Broadcaster {
  /** By title key. */
  #programmes = new Map<string, Programme>();
  readonly #listeners = new Set<{ programme: Programme }>();
  readonly #schedule: Schedule;
  readonly #transport: ChannelTransport;
  readonly #countSent: (bytes: number) => void;

  constructor(
    private readonly parts: { library: OriginLibrary; metrics: Metrics; bus?: Bus; log: Log },
    private readonly settings: BroadcastSettings,
  ) {
    const { library, metrics, bus, log } = parts;
    this.#schedule = new Schedule(library, settings);
    this.#transport = new ChannelTransport(settings, log, bus);
    this.#countSent = metrics.counter(
      "covey_origin_broadcast_bytes_total",
      "The part of the media bytes sent that went on broadcast channels",
    );
    metrics.gaugeBy(
      "covey_origin_broadcast_channels",
      "Broadcast channels in the schedule, and those that are sending",
      "state",
      () => ({
        planned: [...this.#programmes.values()].reduce((sum, { segments }) => sum + segments.length, 0),
        sending: [...new Set(Array.from(this.#listeners, ({ programme }) => programme))].reduce(
          (sum, { transmitter }) => sum + transmitter.busyChannels,
          0,
        ),
      }),
    );
  }

  async start(life: Lifetime): Promise<void> {
    const { broadcast, broadcastTop, broadcastTransport } = this.settings;
    if (!broadcast && broadcastTop === 0) return;
    if (broadcastTransport === "nats" && !this.parts.bus)
      throw new UsageError("--broadcast-transport nats needs --nats");
    if (broadcastTransport === "multicast")
      await life
        .own(this.#transport)
        .openSender()
        .catch((error) => Promise.reject(new UsageError(messageOf(error))));
    await this.#replan();
    life.repeat("scheduling a title of --broadcast", REPLAN_MS, async () => {
      const [missing] = await this.#replan();
      if (missing) throw missing;
    });
  }

  addTo(server: Server): void {
    const service: BroadcastServiceServer = {
      getSchedule: ({ request }, answer) => {
        this.#schedule.report(request);
        answer(null, {
          prefixes: Array.from(this.#programmes.values(), ({ prefix }) => prefix),
          wantsCounts: this.settings.broadcastTop > 0,
          isOff: this.settings.broadcastTop === 0 && !this.settings.broadcast?.length,
        });
      },
      tune: (call) =>
        sendStream(call, (signal) => this.#tune(call.request, signal), {
          stillAlive: TuneResponse.create(),
          quietMs: 5000,
          statusOf: toStatus,
        }),
    };
    server.addService(BroadcastServiceService, service);
  }

  async *#tune(request: TuneRequest, signal: AbortSignal): AsyncGenerator<TuneResponse> {
    const programme = this.#programmes.get(titleKey(request));
    if (!programme || this.#listeners.size >= MAX_LISTENERS)
      throw new LibraryError("not-held", `${request.path} is not being broadcast`);
    const { segments, unitSeconds, leadSeconds, transmitter } = programme;
    const listener = { programme };
    this.#listeners.add(listener);
    try {
      const receptions = transmitter.serve(suffixTakes(segments, unitSeconds, nowSeconds() + NOTICE_SECONDS), signal);
      yield { leadSeconds, receptions, isTwoChannel: this.settings.broadcastSeries === "two-channel" };
      await pause(
        1000 * Math.max(0, ...receptions.map(({ zeroInSeconds, toSeconds }) => zeroInSeconds + toSeconds)),
        signal,
      );
    } finally {
      this.#listeners.delete(listener);
    }
  }

  async #replan(): Promise<unknown[]> {
    const { slots, missing } = await this.#schedule.make();
    const programmes = new Map<string, Programme>();
    for (const { title, channels } of slots) {
      const known = this.#programmes.get(titleKey(title));
      programmes.set(
        titleKey(title),
        known?.segments.length === channels ? known : await this.#programmeFor(title, channels),
      );
    }
    this.#programmes = programmes;
    return missing;
  }

  async #programmeFor(title: Title, channels: number): Promise<Programme> {
    const { library, log } = this.parts;
    const { broadcastSeries: series, broadcastTransport } = this.settings;
    const { path, sizeBytes } = title;
    const index = await library.indexOf(title);
    const unitSeconds = index.durationSeconds * prefixShares(series, channels)[channels];
    const leadSeconds = Math.min(LEAD_SECONDS.most, Math.max(LEAD_SECONDS.least, unitSeconds / 2));
    const timetable = new Timetable(index, sizeBytes, leadSeconds);
    const first = groupNumberOf(`${channels} ${titleKey(title)}`);
    const transmitter = new Transmitter({
      timetable,
      transport: this.#transport,
      channelOf: (n) =>
        broadcastTransport === "nats"
          ? { address: "", port: 0, subject: `${first + n}` }
          : { ...nthGroup(this.settings, first + n), subject: "" },
      read: async (range) => {
        const chunks: Buffer[] = [];
        for await (const { data } of library.readRange({ ...title, ...range })) chunks.push(data);
        return Buffer.concat(chunks);
      },
      onSent: this.#countSent,
      onFailed: (error) => log.warn({ path, cause: messageOf(error) }, "a broadcast channel stopped"),
    });
    log.info({ path, channels, prefixSeconds: unitSeconds }, "scheduled a broadcast");
    const prefix = { path, sizeBytes, prefixBytes: timetable.bytesBefore(unitSeconds) };
    return { prefix, segments: segmentsOf(series, channels), unitSeconds, leadSeconds, transmitter };
  }
}
