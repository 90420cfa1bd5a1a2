import { titleKey } from "@covey/library";
import { type ByteRange, type ByteTimeline, guessedTimeline } from "@covey/media";
import { type Deadline, flatDeadline, Playhead } from "@covey/policy";
import { type Title, TitleKind } from "@covey/proto";
import { LRUCache } from "lru-cache";
import type { Indexes } from "../indexes/indexes.ts";
import { newReader, type Pace, paceOf } from "../sources/pace.ts";

/** A page, a poster or a playlist: someone is waiting for it, and it holds nobody up. */
const SMALL_BYTES = 256 * 1024;
/** A ready-made tree's files do not say how long they play. */
const TREE_SEGMENT_SECONDS = 4;
/** A request that begins this near to where the last one got is the same viewer going on. Sockets hold this much. */
const [BEHIND_BYTES, AHEAD_BYTES] = [8 * 1024 * 1024, 256 * 1024];

/** Part of a film that a player uses only when it has all of it. */
export interface Segment {
  /** Names the track, of which a viewer takes one segment after another. */
  track: string;
  startSeconds: number;
  endSeconds: number;
}

/** When the bytes of one reply are needed. */
export interface PlayerClock {
  pace: Pace;
  /** For what the player will ask for next, if it takes segments. */
  nextPace?: Pace;
  /** The reply has been sent up to this byte of the title. */
  sent?(position: number): void;
  finished?(): void;
}

interface Viewing {
  playhead: Playhead;
  reader: number;
  /** In bytes for a file, and in seconds or files for segments. */
  began: number;
  reached: number;
}

/** HTTP says nothing of a player's clock, so this keeps one for each viewer, from what it has been sent and when. */
export class PlayerClocks {
  /** At the default resolution, a busy cache sets a timer every millisecond. */
  readonly #viewings = new LRUCache<string, Viewing>({
    max: 16_384,
    ttl: 120_000,
    ttlResolution: 1000,
    updateAgeOnGet: true,
  });

  constructor(private readonly indexes: Pick<Indexes, "atHand">) {}

  /** `first` is the first range of the reply. */
  of(address: string, title: Title, first: ByteRange, segment?: Segment): PlayerClock {
    if (segment) return this.#ofSegment(`${address} ${segment.track} ${titleKey(title)}`, segment);
    const isMedia = title.kind === TitleKind.MP4 || /^(video|audio)\//.test(title.contentType);
    const number = title.tree && isMedia && /^(.*?)(\d+)\D*\.\w+$/.exec(title.path);
    if (number && title.sizeBytes < 4 * BEHIND_BYTES) {
      const startSeconds = TREE_SEGMENT_SECONDS * Number(number[2].slice(-9));
      const endSeconds = startSeconds + TREE_SEGMENT_SECONDS;
      return this.#ofSegment(`${address} ${number[1]}`, { track: "", startSeconds, endSeconds });
    }
    if (isMedia && title.sizeBytes > SMALL_BYTES)
      return this.#ofFile(`${address} ${titleKey(title)}`, title, first.start);
    const deadline = flatDeadline(title.sizeBytes > SMALL_BYTES ? "download" : "play", performance.now(), newReader());
    return { pace: paceOf(() => deadline) };
  }

  #ofFile(key: string, title: Title, start: number): PlayerClock {
    const viewing = this.#find(
      key,
      start,
      ({ began, reached }) => start >= Math.max(began, reached - BEHIND_BYTES) && start <= reached + AHEAD_BYTES,
    );
    const { playhead, reader } = viewing;
    let timeline = guessedTimeline(title.sizeBytes, title.description?.durationSeconds);
    let isIndexed = false;
    const secondsAt = (position: number): number => {
      const index = isIndexed ? undefined : this.indexes.atHand(title);
      if (index) [timeline, isIndexed] = [index.timeline, true];
      return timeline.secondsAt(position) - timeline.secondsAt(viewing.began);
    };
    return {
      pace(position, nowMs) {
        const { dueMs, burstSeconds } = playhead.due(secondsAt(position), nowMs);
        const { rate, headerBytes }: ByteTimeline = timeline;
        const burstBytes = burstSeconds && burstSeconds * rate + Math.max(0, headerBytes - position);
        return { ...flatDeadline("play", dueMs, reader), from: position, rate, burstBytes };
      },
      sent(position) {
        viewing.reached = position;
        playhead.sent(secondsAt(position), performance.now());
      },
    };
  }

  #ofSegment(key: string, { startSeconds, endSeconds }: Segment): PlayerClock {
    const viewing = this.#find(key, startSeconds, ({ reached }) => Math.abs(startSeconds - reached) < 1);
    const { playhead, reader, began } = viewing;
    const paceAt =
      (seconds: number): Pace =>
      (position, nowMs): Deadline => ({
        ...flatDeadline("play", playhead.due(seconds - began, nowMs).dueMs, reader),
        from: position,
      });
    return {
      pace: paceAt(startSeconds),
      nextPace: paceAt(endSeconds),
      finished() {
        viewing.reached = endSeconds;
        playhead.sent(endSeconds - began, performance.now());
      },
    };
  }

  #find(key: string, at: number, goesOn: (viewing: Viewing) => boolean): Viewing {
    const known = this.#viewings.get(key);
    if (known && goesOn(known)) return known;
    const viewing = { playhead: new Playhead(0, performance.now()), reader: newReader(), began: at, reached: at };
    this.#viewings.set(key, viewing);
    return viewing;
  }
}
