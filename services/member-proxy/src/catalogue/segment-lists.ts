import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import {
  type Catalogue,
  changesBetween,
  failureOf,
  isSeries,
  MAX_LIST_BYTES,
  SegmentList,
  seriesOf,
} from "@covey/library";
import type { Title } from "@covey/proto";
import { codeOf, type Log, messageOf, replaceFile, SingleFlight } from "@covey/runtime";
import { LRUCache } from "lru-cache";

const MAX_DEPARTED = 10_000;

export interface SegmentListsParts {
  /** The folder that the lists are kept in. */
  path: string;
  origin: { listSegments(series: string): Promise<SegmentList> };
  sources: { listsOfPeers(series: string): Promise<SegmentList[]> };
  log: Log;
}

const fileNameOf = (series: string): string => createHash("sha256").update(series).digest("hex").slice(0, 32);
/** What a series keeps when its folder is renamed. */
const shapeOf = ({ segmentCount, sizeBytes }: Title): string => `${segmentCount} ${sizeBytes}`;

/** The lists of those series that this member has had a use for. It keeps them current, and on disk for outages. */
export class SegmentLists {
  readonly #lists = new LRUCache<string, SegmentList>({
    maxSize: 2 * MAX_LIST_BYTES,
    sizeCalculation: (list) => list.memoryBytes,
  });
  readonly #fetches = new SingleFlight<SegmentList | undefined>();
  /** Series whose lists are to be fetched, or whose files are to be removed. */
  readonly #due = new Set<string>();
  readonly #departed = new LRUCache<string, true>({ max: MAX_DEPARTED });

  /** `onChange` hears of each segment that a list brings, changes or takes away. */
  constructor(
    private readonly catalogue: Catalogue,
    private readonly parts: SegmentListsParts,
    private readonly onChange: (path: string, before: Title | undefined) => void,
  ) {
    catalogue.onChange((path, before) => isSeries(path) && this.#noteEntry(path, before));
  }

  /** Reads the saved lists, after the catalogue. If that is lost, they stand in for their part of it. */
  async restore(isCatalogueLost: boolean): Promise<void> {
    const { path } = this.parts;
    for (const name of await readdir(path).catch(() => [])) {
      const file = await this.#read(join(path, name));
      if (!file) continue;
      const list = SegmentList.decode(file);
      if (list && isCatalogueLost) this.catalogue.set(list.entry);
      const entry = list && this.catalogue.get(list.entry.path);
      if (!entry || name !== fileNameOf(entry.path)) await rm(join(path, name)).catch(() => {});
      else {
        this.#lists.set(entry.path, list);
        if (list.entry.version !== entry.version) this.#due.add(entry.path);
      }
    }
  }

  /** The latest list of a series that is at hand, which may be out of date. */
  atHand(series: string): SegmentList | undefined {
    return this.#lists.get(series);
  }

  /** The entry of the series that a path would be in, if that has no current list at hand. */
  lackingFor(path: string): Title | undefined {
    const entry = this.catalogue.get(seriesOf(path)?.series ?? "");
    return entry && this.#lists.peek(entry.path)?.entry.version !== entry.version ? entry : undefined;
  }

  /** Has the list that a segment is in fetched in the background. */
  want(path: string): void {
    const entry = this.lackingFor(path);
    if (entry) this.#due.add(entry.path);
  }

  /** The current list or, while the origin is down, the best that the site has. Undefined if there is no such series. */
  async get(series: string, isOriginUp: boolean): Promise<SegmentList | undefined> {
    const entry = this.catalogue.get(series);
    if (!entry) return undefined;
    const isCurrent = (list?: SegmentList): boolean => list?.entry.version === entry.version;
    const held = await this.held(series);
    if (isCurrent(held)) return held;
    return this.#fetches.run(series, async () => {
      const ofPeers = await this.parts.sources.listsOfPeers(series);
      const stale = held ?? ofPeers[0];
      const found = ofPeers.find(isCurrent) ?? (isOriginUp ? undefined : stale);
      if (found) return this.#keep(found);
      return this.fetch(series).catch((error) => {
        if (!stale) throw error;
        return this.#keep(stale);
      });
    });
  }

  /** From memory or the disk. */
  async held(series: string): Promise<SegmentList | undefined> {
    if (!this.#lists.has(series) && this.catalogue.get(series)) {
      const file = await this.#read(this.#fileOf(series));
      const saved = file && SegmentList.decode(file);
      if (saved && !this.#lists.has(series) && this.catalogue.get(series)) this.#install(series, saved);
    }
    return this.#lists.get(series);
  }

  /** Asks the origin, whatever the catalogue says. */
  async fetch(series: string): Promise<SegmentList | undefined> {
    const before = this.catalogue.get(series);
    const list = await this.parts.origin.listSegments(series).catch((error) => {
      if (failureOf(error) !== "not-found") throw error;
      return undefined;
    });
    // The watch may have brought something newer meanwhile.
    if (list && this.catalogue.get(series) === before) this.catalogue.set(list.entry);
    return list && this.#keep(list);
  }

  /** To be called only while the catalogue is current. One series' failure does not hold up the others. */
  async catchUp(signal: AbortSignal): Promise<void> {
    const failures: unknown[] = [];
    for (const series of [...this.#due]) {
      if (signal.aborted) return;
      this.#due.delete(series);
      if (!this.catalogue.get(series)) await rm(this.#fileOf(series), { force: true });
      const list = await this.get(series, true).catch((error) => void failures.push(error));
      if (list?.entry.version !== this.catalogue.get(series)?.version) this.#due.add(series);
    }
    if (failures.length > 0) throw failures[0];
  }

  #noteEntry(series: string, before: Title | undefined): void {
    const entry = this.catalogue.get(series);
    if (this.#lists.has(series) || (entry && this.#departed.has(shapeOf(entry))) || !entry) this.#due.add(series);
    if (entry || !before || !this.#lists.has(series)) return;
    this.#install(series, undefined);
    // Held segments can be carried over to a renamed tree only with its list.
    this.#departed.set(shapeOf(before), true);
    for (const other of this.catalogue.values())
      if (other.segmentCount === before.segmentCount && shapeOf(other) === shapeOf(before)) this.#due.add(other.path);
  }

  async #keep(list: SegmentList): Promise<SegmentList> {
    const { path, version } = list.entry;
    const [wanted, held] = [this.catalogue.get(path)?.version, this.#lists.peek(path)];
    if (held && [version, wanted].includes(held.entry.version)) return held;
    if (!wanted) return list;
    this.#install(path, list);
    if (version !== wanted) this.#due.add(path);
    await mkdir(this.parts.path, { recursive: true })
      .then(() => replaceFile(this.#fileOf(path), list.encode()))
      .catch((error) => this.#report(error));
    return list;
  }

  #install(series: string, list: SegmentList | undefined): void {
    const old = this.#lists.peek(series);
    if (list) this.#lists.set(series, list);
    else this.#lists.delete(series);
    for (const { path, before } of changesBetween(old, list)) this.onChange(path, before);
  }

  async #read(path: string): Promise<Buffer | undefined> {
    return readFile(path).catch((error) => void (codeOf(error) !== "ENOENT" && this.#report(error)));
  }

  #fileOf(series: string): string {
    return join(this.parts.path, fileNameOf(series));
  }

  #report(error: unknown): void {
    this.parts.log.warn({ cause: messageOf(error) }, "cannot use the saved list of a tree's segments");
  }
}
