import { checkLimit } from "../mp4/limits.ts";
import { MediaError } from "../mp4/media-error.ts";
import type { Rest } from "../rest.ts";
import { BLOCK_IDS, type Block, parseBlock } from "./block.ts";
import { type Element, ID, malformed, unsignedOf } from "./ebml.ts";
import type { Reader } from "./reader.ts";
import { clusterTimestamp, type Segment } from "./segment.ts";

const TOP_LEVEL = new Set<number>([ID.seekHead, ID.info, ID.tracks, ID.cues, ID.attachments, ID.chapters, ID.tags]);
/** With a cluster's Position, PrevSize and SilentTracks. Anything else between blocks is damage. */
const IGNORED = new Set<number>([ID.void, ID.crc, 0xa7, 0xab, 0x5854]);
const CLUSTER_ID = Buffer.from(ID.cluster.toString(16), "hex");
const SEARCH_BYTES = 64 * 1024;
/** A cluster that is earlier than the one before by this much belongs to a recording that was joined on. */
const RESTART_SECONDS = 1;
const JOIN_GAP_SECONDS = 0.04;

export interface BlockVisitor {
  /** `seconds` is on the title's timeline. */
  onBlock(block: Block, seconds: number): void;
  /** Some blocks have been lost. */
  onGap?(): void;
}

/**
 * Visits every block. The walk is flat: it steps into a cluster and not out of it, so it needs neither sizes of
 * clusters nor cues. After damage it goes on from the next cluster, and in the end returns what was wrong.
 */
export async function walkClusters(segment: Segment, visitor: BlockVisitor, rest: Rest): Promise<string | undefined> {
  const { reader } = segment;
  const end = Math.min(segment.end, reader.size);
  const clock = new ClusterClock(segment);
  const damage: string[] = [];
  let clusterEnd = 0;

  for (let at = segment.clustersStart; at < end; ) {
    await rest();
    const element = await reader.element(at);
    // Another file has been appended, whose tracks may be others.
    if (element?.id === ID.ebml) break;
    if (element?.id === ID.cluster) {
      [at, clusterEnd] = [element.bodyStart, element.end];
      continue;
    }
    let block: Block | undefined;
    try {
      checkPlace(element, clusterEnd, reader.size);
      const { id, bodyStart } = element;
      if (!TOP_LEVEL.has(id) && !IGNORED.has(id)) {
        checkLimit("bytes in one element", element.end - bodyStart);
        const body = await reader.read(bodyStart, element.end);
        if (id === ID.timestamp) clock.startCluster(unsignedOf(body));
        else block = parseBlock(id, body, bodyStart);
      }
      at = element.end;
    } catch (error) {
      if (!(error instanceof MediaError)) throw error;
      checkLimit("damaged places", damage.push(`${error.message}, at byte ${at}`));
      visitor.onGap?.();
      at = await nextCluster(reader, at + 1, end, rest);
    }
    if (block) visitor.onBlock(block, clock.secondsOf(block));
  }

  if (damage.length > 1) return `${damage[0]}, the first of ${damage.length} damaged places`;
  const isCutShort = Number.isFinite(segment.end) && segment.end > reader.size;
  return damage[0] ?? (isCutShort ? `the file is cut short, at byte ${reader.size} of ${segment.end}` : undefined);
}

function checkPlace(element: Element | undefined, clusterEnd: number, fileBytes: number): asserts element is Element {
  const id = element?.id ?? 0;
  const isContent = id === ID.timestamp || id === BLOCK_IDS.simple || id === BLOCK_IDS.group;
  if (!element || !(isContent || TOP_LEVEL.has(id) || IGNORED.has(id)))
    throw malformed("the file has bytes that are no Matroska element");
  if (isContent && element.end > clusterEnd) throw malformed("a block does not fit inside its cluster");
  if (element.end > fileBytes) throw new MediaError("truncated", "the file is cut short inside an element");
}

/** Where the next cluster begins, or `end`. A frame may hold a cluster's four bytes, but hardly its timestamp too. */
async function nextCluster(reader: Reader, from: number, end: number, rest: Rest): Promise<number> {
  for (let at = from; at < end; ) {
    await rest();
    const found = (await reader.read(at, at + SEARCH_BYTES + CLUSTER_ID.length)).indexOf(CLUSTER_ID);
    if (found >= 0 && (await clusterTimestamp(reader, at + found)) !== undefined) return at + found;
    at += found < 0 ? SEARCH_BYTES : found + 1;
  }
  return end;
}

/** Turns blocks' timestamps into the title's time. A clock that restarts runs on instead. */
class ClusterClock {
  readonly #tickSeconds: number;
  #shiftSeconds: number;
  #clusterSeconds = 0;
  #latestSeconds = 0;

  constructor({ tickSeconds, originSeconds }: Segment) {
    this.#tickSeconds = tickSeconds;
    this.#shiftSeconds = -originSeconds;
  }

  startCluster(ticks: number): void {
    const fileSeconds = ticks * this.#tickSeconds;
    if (fileSeconds + this.#shiftSeconds < this.#clusterSeconds - RESTART_SECONDS)
      this.#shiftSeconds = this.#latestSeconds + JOIN_GAP_SECONDS - fileSeconds;
    this.#clusterSeconds = fileSeconds + this.#shiftSeconds;
  }

  secondsOf({ ticks }: Block): number {
    const seconds = this.#clusterSeconds + ticks * this.#tickSeconds;
    this.#latestSeconds = Math.max(this.#latestSeconds, seconds);
    return seconds;
  }
}
