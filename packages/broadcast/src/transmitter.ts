import { randomBytes } from "node:crypto";
import type { ByteRange } from "@covey/media";
import type { Take } from "@covey/policy";
import { Reception } from "@covey/proto";
import { pause } from "@covey/runtime";
import { KEY_BYTES, PAYLOAD_BYTES, sealPacket } from "@covey/uplink";
import type { Channel, ChannelTransport } from "./channel-transport.ts";
import type { Timetable } from "./timetable.ts";

const TICK_MS = 10;
/** Listeners have repaired whatever is later than this, so it is not sent. */
const MAX_LATE_SECONDS = 0.5;

/** The clock that takes are timed by. */
export const nowSeconds = (): number => performance.now() / 1000;

interface TransmitterParts {
  timetable: Timetable;
  transport: ChannelTransport;
  channelOf(number: number): Channel;
  read(range: ByteRange): Promise<Buffer>;
  onSent(bytes: number): void;
  onFailed(error: unknown): void;
}

/** Sends one version of a title on channels, and only what some listener is taking. */
export class Transmitter {
  /** Ours alone, so the packets of any other title, version or plan fail to open. */
  readonly #key = randomBytes(KEY_BYTES);
  /** The takes of each transmission. */
  readonly #transmissions = new Map<string, Set<Take>>();
  #serial = 0;
  /** How many channels are sending at this moment. */
  busyChannels = 0;

  constructor(private readonly parts: TransmitterParts) {}

  /** Sends what the takes need until they are over or the signal aborts, and says where to listen. */
  serve(takes: readonly Take[], signal: AbortSignal): Reception[] {
    return takes.map((take) => {
      const { from: fromSeconds, to: toSeconds, zeroAt, channel } = take;
      const timing = { fromSeconds, toSeconds, zeroInSeconds: zeroAt - nowSeconds() };
      if (channel === undefined) return Reception.create(timing);
      const name = `${channel} ${zeroAt}`;
      const known = this.#transmissions.get(name);
      const takers = (known ?? new Set<Take>()).add(take);
      this.#transmissions.set(name, takers);
      if (!known) void this.#transmit(name, this.parts.channelOf(channel), take, takers);
      if (signal.aborted) takers.delete(take);
      else signal.addEventListener("abort", () => takers.delete(take), { once: true });
      return Reception.create({ ...timing, ...this.parts.channelOf(channel), key: this.#key });
    });
  }

  async #transmit(name: string, channel: Channel, { from, to, zeroAt }: Take, takers: Set<Take>): Promise<void> {
    const { timetable, read, onFailed } = this.parts;
    const waitUntil = async (seconds: number): Promise<void> => {
      while (takers.size > 0 && nowSeconds() < zeroAt + seconds)
        await pause(Math.min(500, Math.max(TICK_MS, 1000 * (zeroAt + seconds - nowSeconds()))));
    };
    await waitUntil(from);
    this.busyChannels++;
    try {
      for (let place = timetable.placeAt(from); timetable.times[place] < to && takers.size > 0; place++) {
        const seconds = timetable.times[place];
        await waitUntil(seconds);
        const isWanted =
          [...takers].some((take) => take.from <= seconds) && nowSeconds() < zeroAt + seconds + MAX_LATE_SECONDS;
        if (isWanted) this.#send(channel, timetable.rangeAt(place).start, await read(timetable.rangeAt(place)));
      }
    } catch (error) {
      if (takers.size > 0) onFailed(error);
    } finally {
      this.busyChannels--;
      this.#transmissions.delete(name);
    }
  }

  #send(channel: Channel, start: number, cell: Buffer): void {
    for (let at = 0; at < cell.length; at += PAYLOAD_BYTES) {
      const packet = {
        ssrc: 0,
        flow: 0,
        serial: ++this.#serial,
        sentMs: performance.now(),
        position: start + at,
        bytes: cell.subarray(at, at + PAYLOAD_BYTES),
      };
      this.parts.transport.send(channel, sealPacket(this.#key, packet));
    }
    this.parts.onSent(cell.length);
  }
}
