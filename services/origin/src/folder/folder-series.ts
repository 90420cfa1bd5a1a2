import type { BigIntStats } from "node:fs";
import {
  type Catalogue,
  LibraryError,
  MAX_LIST_BYTES,
  MAX_SEGMENTS,
  notFound,
  type Segment,
  SegmentList,
  seriesOf,
} from "@covey/library";
import { Freshness, RememberedFile, type Title } from "@covey/proto";
import { LRUCache } from "lru-cache";
import { typeOfFile } from "../file-types.ts";
import type { Memory } from "../memory/memory.ts";
import { isPlaylist } from "../trees/playlist.ts";
import type { Trees } from "../trees/trees.ts";
import type { AwayFolders } from "./away-folders.ts";
import { QuickStats } from "./quick-stats.ts";
import { fullPace, type ScanPace } from "./scan-pace.ts";
import { plainVersionOf, stampOf } from "./stamps.ts";

/** Fewer files than this cost a member less as entries than as a list that it must ask for. */
const MIN_SEGMENTS = 16;
const MAX_SEGMENT_BYTES = 2 ** 32 - 1;

interface SeriesParts {
  catalogue: Catalogue;
  memory: Memory;
  trees: Trees;
  away: AwayFolders;
  /** Whether a new or changed segment may be listed. If not, it sees to another look. */
  isFinished(path: string, stats: BigIntStats): Promise<boolean>;
}

/** What a look found at each path whose row is not right: the new row, or none. */
type Changes = Map<string, Segment | undefined>;

/**
 * Lists the numbered segments of ready-made trees by series, each of which is one entry in the catalogue and the
 * journal. A segment's version follows from its stamp, so nothing else has to be remembered of it.
 */
export class FolderSeries {
  readonly #lists = new LRUCache<string, SegmentList>({
    maxSize: 2 * MAX_LIST_BYTES,
    sizeCalculation: (list) => list.memoryBytes,
  });
  readonly #updates = new Map<string, Promise<unknown>>();
  readonly #stats = new QuickStats();

  constructor(private readonly parts: SeriesParts) {}

  /** The listed series that a file at this path would belong to. */
  claiming(path: string): string | undefined {
    const entry = this.parts.catalogue.get(seriesOf(path)?.series ?? "");
    return entry && entry.tree === this.#treeOf(path) ? entry.path : undefined;
  }

  /** Whether a file at this path would be in a series that is not listed yet, if it had enough fellows. */
  mayBegin(path: string): boolean {
    const series = seriesOf(path)?.series;
    return series !== undefined && !this.parts.catalogue.get(series) && this.#treeOf(path) !== "";
  }

  async list(series: string): Promise<SegmentList> {
    const list = await this.#load(series);
    if (list) return list;
    if (!this.parts.catalogue.get(series)) throw notFound(series);
    throw new LibraryError("unavailable", `the segments of ${series} have yet to be listed`);
  }

  /** The segment at a path as it is listed, if it is. */
  async listed(path: string): Promise<Title | undefined> {
    return (await this.#load(seriesOf(path)?.series ?? ""))?.get(path);
  }

  /** Takes the plain files of one folder, adds what it has listed to `found`, and gives the paths that are in no series. */
  async scan(paths: readonly string[], found: Set<string>, pace: ScanPace): Promise<string[]> {
    const others: string[] = [];
    const groups = new Map<string, Map<string, string[]>>();
    for (const path of paths) {
      const tree = this.#treeOf(path);
      const series = tree && seriesOf(path)?.series;
      if (series) {
        const byTree = groups.get(series) ?? new Map<string, string[]>();
        groups.set(series, byTree);
        if (!byTree.get(tree)?.push(path)) byTree.set(tree, [path]);
      } else others.push(path);
      const resting = pace(0);
      if (resting) await resting;
    }
    for (const [series, byTree] of groups) {
      // Where trees share a series, the largest has it.
      const [tree, own] = [...byTree].reduce((most, next) => (next[1].length > most[1].length ? next : most));
      const isListed = this.parts.catalogue.get(series) !== undefined;
      if ((isListed || own.length >= MIN_SEGMENTS) && own.length <= MAX_SEGMENTS) {
        byTree.delete(tree);
        found.add(series);
        for (const path of await this.#update(series, tree, own, pace, true)) others.push(path);
      }
      for (const rest of byTree.values()) for (const path of rest) others.push(path);
    }
    return others;
  }

  /** Looks again at some paths of a listed series, or at all that it has. Gives those that are no segments now. */
  async recheck(series: string, paths?: readonly string[]): Promise<string[]> {
    const tree = this.parts.catalogue.get(series)?.tree;
    return tree ? this.#update(series, tree, paths ?? [], fullPace(), !paths) : [...(paths ?? [])];
  }

  /** Ends the entry of a series, or the one that a file had before it was a segment. */
  drop(path: string): void {
    const file = this.parts.memory.fileAt(path);
    if (file) this.parts.memory.forget(file);
    this.#lists.delete(path);
    this.parts.catalogue.delete(path);
  }

  /** The segments of a live playlist come and go one by one, and so are listed. */
  #treeOf(path: string): string {
    const { trees, catalogue } = this.parts;
    const parent = isPlaylist(path) ? undefined : trees.parentOf(path);
    return parent && catalogue.get(parent)?.freshness !== Freshness.UNSTORED ? trees.treeOf(parent) : "";
  }

  async #update(series: string, tree: string, paths: readonly string[], pace: ScanPace, isAll: boolean) {
    // This may be slow, and readers must not wait for it. It only finds the paths that deserve a look in turn.
    const old = await this.#load(series);
    const doubtful: string[] = [];
    for (const path of old ? paths : []) {
      const stats = await this.#statsOf(path);
      if (!stats || old?.versionOf(path) !== plainVersionOf(stampOf(stats))) doubtful.push(path);
      const resting = pace(1);
      if (resting) await resting;
    }
    const isSame = old?.entry.tree === tree && doubtful.length === 0 && (!isAll || old.length === paths.length);
    if (isSame) return [];
    const all = () => [...new Set([...paths, ...Array.from(old ?? [], ({ path }) => path)])];
    const due = isAll || !old ? all() : doubtful;
    const turn = (this.#updates.get(series) ?? Promise.resolve()).then(() => this.#relist(series, tree, due, isAll));
    const ended: Promise<unknown> = turn
      .catch(() => {})
      .then(() => this.#updates.get(series) === ended && this.#updates.delete(series));
    this.#updates.set(series, ended);
    return turn;
  }

  async #relist(series: string, tree: string, paths: readonly string[], isAll: boolean): Promise<string[]> {
    const { catalogue, away, isFinished } = this.parts;
    const old = await this.#load(series);
    // A list that is lost can be made again only by a scan of its folder.
    if (!old && !isAll) return [...paths];
    const changes: Changes = new Map();
    const others: string[] = [];
    const rest = fullPace();
    let isThere = false;
    for (const path of paths) {
      const stats = await this.#statsOf(path);
      if (!stats && !isThere && (await away.explains(path))) return [];
      isThere ||= !stats;
      const listed = old?.versionOf(path);
      const isSegment = stats?.isFile() && stats.size <= MAX_SEGMENT_BYTES && this.#treeOf(path) === tree;
      if (!isSegment && (stats || catalogue.get(path))) others.push(path);
      const row = stats && isSegment ? segmentOf(path, stats) : undefined;
      if (row?.version !== listed) {
        const isListable = stats && row && (await isFinished(path, stats));
        if (isListable || listed) changes.set(path, isListable ? row : undefined);
      }
      await rest(1);
    }
    if (old && old.entry.tree === tree && changes.size === 0) return others;
    if (paths.length === 0 && (await away.explains(series))) return [];
    await this.#publish(series, tree, old, changes);
    return others;
  }

  async #publish(series: string, tree: string, old: SegmentList | undefined, changes: Changes): Promise<void> {
    const { catalogue, memory } = this.parts;
    const kept = [...(old ?? [])].filter(({ path }) => !changes.has(path));
    const segments = [...kept, ...[...changes.values()].filter((row) => row !== undefined)];
    if (segments.length === 0 || segments.length > MAX_SEGMENTS) return this.drop(series);
    const list = SegmentList.of({ path: series, tree, ...typeOfFile(segments[0].path) }, segments);
    await memory.folder?.versions.writeSegments(list);
    this.#lists.set(series, list);
    memory.list({ ...RememberedFile.create(), title: list.entry });
    catalogue.set(list.entry);
    for (const [path, row] of changes) if (row && catalogue.get(path)) this.drop(path);
  }

  #statsOf(path: string): ReturnType<QuickStats["of"]> {
    return this.#stats.of(`${this.parts.memory.state.realRoot}/${path}`);
  }

  async #load(series: string): Promise<SegmentList | undefined> {
    const { catalogue, memory } = this.parts;
    const entry = catalogue.get(series);
    if (!entry?.segmentCount) return undefined;
    const list = this.#lists.get(series) ?? (await memory.folder?.versions.readSegments(entry));
    if (catalogue.get(series) !== entry) return this.#load(series);
    if (list) this.#lists.set(series, list);
    return list;
  }
}

function segmentOf(path: string, stats: BigIntStats): Segment {
  const version = plainVersionOf(stampOf(stats));
  return { path, version, sizeBytes: Number(stats.size), modifiedMs: Number(stats.mtimeMs) };
}
