import { MAX_SEED_BYTES, type PlanCopy } from "@covey/cluster";
import {
  checkRange,
  cutIntoBlocks,
  hashRequest,
  isLive,
  LibraryError,
  piecesOf,
  strongHash,
  toStatus,
  unary,
} from "@covey/library";
import type { ByteRange } from "@covey/media";
import {
  type FindRoomRequest,
  Freshness,
  HashRangesRequest,
  type ListTitlesRequest,
  ListTitlesResponse,
  SeedOutcome,
  type SeedRequest,
  type SeedServiceServer,
  type Title,
  Urgency,
} from "@covey/proto";
import { pause } from "@covey/runtime";
import { type StatusObject, status } from "@grpc/grpc-js";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import { shareOf } from "../plan/share.ts";
import type { Sources } from "../sources/sources.ts";
import type { Uplink } from "../sources/uplink.ts";
import type { Cache } from "../store/cache.ts";

/** Paths are at most 4 KiB, but a page of the usual ones must fit a gRPC message. */
const PAGE = { titles: 5000, characters: 500_000 };
const PLAN_WAIT = { tries: 150, pauseMs: 20 };
/** A long index goes on coming after this. */
const INDEX_WAIT_MS = 20_000;

interface SeedParts {
  id: string;
  blockSize: number;
  plan: PlanCopy;
  titles: Titles;
  cache: Cache;
  sources: Sources;
  indexes: Indexes;
  origin: Pick<Uplink, "hashRanges">;
}

/** Takes blocks from a drive. None is stored until this member has had its hash from the origin. */
export function seedService(parts: SeedParts): SeedServiceServer {
  return {
    listTitles: unary((request: ListTitlesRequest) => listTitles(parts.titles, request)),
    sample: unary(async ({ pieces = HashRangesRequest.create() }) => ({
      hashes: await hashesOf(parts, pieces, piecesOf(pieces)),
    })),
    findRoom: unary((request: FindRoomRequest) => findRoom(parts, request)),
    seed: (call, answer) =>
      joinRun(call)
        .then((run) => seed(parts, run))
        .then(
          (outcomes) => answer(null, { outcomes }),
          (error) => answer(toStatus(error)),
        ),
  };
}

async function listTitles(titles: Titles, { path, offset, limit }: ListTitlesRequest): Promise<ListTitlesResponse> {
  if (!titles.isCurrent)
    throw new LibraryError("unavailable", "the origin is unreachable, and must confirm every byte");
  const found = path ? [await titles.find(path)] : [...titles.catalogue.values()].filter(({ madeFrom }) => !madeFrom);
  const entries = found.filter((title) => !isLive(title) && title.freshness !== Freshness.UNSTORED);
  let characters = 0;
  const page = (await sliceFiles(titles, entries, offset, offset + Math.min(PAGE.titles, limit))).filter((title) => {
    characters += title.path.length + title.version.length + title.tree.length;
    return characters <= PAGE.characters;
  });
  return ListTitlesResponse.create({ titles: page, isPartial: titles.catalogue.isPartial });
}

/** Counts each series as its segments, and fetches only the lists that the slice touches. */
async function sliceFiles(titles: Titles, entries: readonly Title[], start: number, end: number): Promise<Title[]> {
  const slice: Title[] = [];
  let first = 0;
  for (const entry of entries) {
    const count = entry.segmentCount || 1;
    if (first < end && first + count > start) {
      const files = entry.segmentCount > 0 ? [...(await titles.segmentsOf(entry.path))] : [entry];
      slice.push(...files.slice(Math.max(0, start - first), end - first));
    }
    first += count;
  }
  return slice;
}

async function findRoom(parts: SeedParts, request: FindRoomRequest) {
  const { plan, titles, cache, blockSize } = parts;
  const isBehind = (): boolean => (plan.epoch - request.planEpoch || plan.number - request.planNumber) < 0;
  for (let i = 0; i < PLAN_WAIT.tries && isBehind(); i++) await pause(PLAN_WAIT.pauseMs);
  if (isBehind()) throw new LibraryError("unavailable", "it has not heard of the latest plan");
  const title = await titles.findVersion(request);
  return { blockSize, hasRoom: hasRoom(parts, title, cache.layoutOf(title).blockAt(0)) };
}

/** Nobody has asked for a seeded block, so unless the plan insists on it, it may displace only spare ones. */
function hasRoom(parts: SeedParts, title: Title, block: number): boolean {
  const { cache } = parts;
  const [layout, share] = [cache.layoutOf(title), shareOf(parts, title)];
  const rank = layout.rankOf(block);
  if (share && !share.isEvictable && rank < layout.ranksFor(share.bytes)) return true;
  return cache.hasFreeRoom(layout.bytesAt(rank) - cache.spareBytes);
}

async function joinRun(messages: AsyncIterable<SeedRequest>): Promise<SeedRequest> {
  const all: SeedRequest[] = [];
  let bytes = 0;
  for await (const message of messages) {
    bytes += message.data.length;
    if (message.data.length === 0 || bytes > MAX_SEED_BYTES) break;
    all.push(message);
  }
  if (bytes === 0 || bytes > MAX_SEED_BYTES)
    throw new LibraryError("bad-request", `a run of blocks has from 1 to ${MAX_SEED_BYTES} bytes`);
  return { ...all[0], data: Buffer.concat(all.splice(0).map(({ data }) => data)) };
}

async function seed(parts: SeedParts, run: SeedRequest): Promise<SeedOutcome[]> {
  const { titles, cache, sources, indexes, blockSize } = parts;
  const title = await titles.findVersion(run);
  const range = { start: run.start, end: run.start + run.data.length };
  checkRange(range, title.sizeBytes);
  if (range.start % blockSize !== 0 || (range.end % blockSize !== 0 && range.end !== title.sizeBytes))
    throw new LibraryError("bad-request", `bytes ${range.start} to ${range.end} are not whole blocks of ${blockSize}`);

  const blocks = cutIntoBlocks(range, blockSize);
  const hashes = await hashesOf(parts, title, blocks);
  const outcomes: SeedOutcome[] = [];
  for (const [i, { block, start, end }] of blocks.entries()) {
    const bytes = run.data.subarray(start - range.start, end - range.start);
    if (cache.has(title, block) || sources.isWithPeer(title, [start, end])) outcomes.push(SeedOutcome.HELD);
    else if (!strongHash(bytes).equals(hashes[i])) outcomes.push(SeedOutcome.DIFFERENT);
    else if (hasRoom(parts, title, block) && (await cache.offer(title, block, bytes, true)))
      outcomes.push(SeedOutcome.STORED);
    else outcomes.push(SeedOutcome.NO_ROOM);
  }
  // So that a seeded title is ready for an outage, and a drive of many films cannot pile up fetches of indexes.
  if (range.end === title.sizeBytes) {
    const kept = new AbortController();
    await Promise.race([indexes.keep(title), pause(INDEX_WAIT_MS, kept.signal)]).finally(() => kept.abort());
  }
  return outcomes;
}

async function hashesOf(
  { origin }: SeedParts,
  { path, version }: Pick<Title, "path" | "version">,
  pieces: readonly ByteRange[],
): Promise<Buffer[]> {
  try {
    return (await origin.hashRanges(hashRequest({ path, version, urgency: Urgency.FILL }, pieces))).hashes;
  } catch (error) {
    if (((error as Error).cause as Partial<StatusObject> | undefined)?.code !== status.UNIMPLEMENTED) throw error;
    throw new LibraryError("unplayable", "the origin is of a release that cannot confirm bytes; upgrade it first");
  }
}
