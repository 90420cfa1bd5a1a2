import { isKeyPayload, ParameterSets } from "@covey/media";
import type { LivePacket, WatchLiveResponse } from "@covey/proto";
import type { Media } from "@covey/rtsp";

/** A picture is held back until it is whole, or this large. */
const MAX_HELD_PACKETS = 512;
/** For a camera that refreshes its picture in strips, and so has no key frames. */
const REPEAT_SETS_SECONDS = 5;

/** Groups a live source's packets by picture, so that a newcomer starts with parameter sets and a key frame's first slice. */
export class LiveBatcher {
  /** The track that a newcomer's start is chosen by. */
  readonly #lead: number;
  readonly #tracks: { sets: ParameterSets; keyTime?: number; pictureTime?: number; setsTime: number }[];
  #held: LivePacket[] = [];

  /** `earlier` is that of the connection before, whose parameter sets the camera may not send again. */
  constructor(
    private readonly media: readonly Media[],
    earlier?: LiveBatcher,
  ) {
    this.#lead = Math.max(
      0,
      media.findIndex(({ kind }) => kind === "video"),
    );
    const known = earlier ? earlier.#tracks : [];
    this.#tracks = media.map((medium, i) => ({ sets: new ParameterSets(medium, known[i]?.sets), setsTime: 0 }));
  }

  /** Returns the batches that this packet completes. */
  push(packet: LivePacket): WatchLiveResponse[] {
    const isLead = packet.track === this.#lead;
    const batches = isLead && this.#held[0]?.time !== packet.time ? this.flush() : [];
    this.#held.push(packet);
    if (this.#held[0].track !== this.#lead || (isLead && packet.marker) || this.#held.length >= MAX_HELD_PACKETS)
      batches.push(...this.flush());
    return batches;
  }

  flush(): WatchLiveResponse[] {
    const packets = this.#held.splice(0);
    if (packets.length === 0) return [];
    const areKeys = this.media.map((_, track) => this.#complete(packets, track));
    return [{ tracks: [], packets, beginsWithKey: areKeys[this.#lead] }];
  }

  /** Adds the parameter sets that a track's packets are due, and tells whether those begin a key frame. */
  #complete(packets: LivePacket[], track: number): boolean {
    const own = packets.filter((packet) => packet.track === track);
    if (own.length === 0) return false;
    const { encoding, clockRate } = this.media[track];
    const state = this.#tracks[track];
    const { time } = own[0];
    // A large key frame spans batches, and only the first is a place to start.
    const isKey = time !== state.keyTime && own.some(({ payload }) => isKeyPayload(encoding, payload));
    const isOverdue = time !== state.pictureTime && time - state.setsTime > REPEAT_SETS_SECONDS * clockRate;
    state.pictureTime = time;
    if (isKey) state.keyTime = time;

    const lacking = state.sets.read(own.map(({ payload }) => payload));
    if (isKey || isOverdue) {
      state.setsTime = time;
      const added = lacking.payloads.map((payload) => ({ track, time, marker: false, payload }));
      packets.splice(packets.indexOf(own[lacking.at]), 0, ...added);
    }
    return isKey;
  }
}
