import { crc32 } from "node:zlib";
import { titleKey } from "@covey/library";
import { HEADER_PAGE, type IndexPages, isPaged, pagedPlayOrder, splitPages, toFormat } from "@covey/media";
import type { PlayOrder } from "@covey/policy";
import type { Title } from "@covey/proto";
import { SingleFlight, Slots, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Cache } from "../store/cache.ts";

const [TABLE_BYTES, UPGRADED_BYTES] = [8 * 1024 * 1024, 8 * 1024 * 1024];
/** For more pages than this, one read of the whole file costs less. */
const MOST_SINGLE_READS = 8;

type Store = Pick<Cache, "blockSize" | "hasIndex" | "readIndex" | "readIndexPart" | "offerIndex">;

/** Reads pages of the indexes on our disk. A file is checked whole when it is opened, and then each page by itself. */
export class IndexFiles {
  /** For each page in turn: its place in the file, its length and its CRC-32. */
  readonly #tables = new LRUCache<string, Uint32Array>({
    maxSize: TABLE_BYTES,
    sizeCalculation: (table) => 512 + table.byteLength,
  });
  /** In case the disk would not take them. */
  readonly #upgraded = new LRUCache<string, Buffer>({
    maxSize: UPGRADED_BYTES,
    sizeCalculation: (index) => Math.min(UPGRADED_BYTES, 512 + index.length),
  });
  readonly #opening = new SingleFlight<IndexPages | undefined>();
  /** After a restart every viewer's film is opened at once. */
  readonly #slots = new Slots(4);

  constructor(private readonly cache: Store) {}

  /** These pages, or all that there are. Undefined if the index is not stored, or is damaged. */
  async read(title: Title, numbers: readonly number[]): Promise<IndexPages | undefined> {
    if (!this.cache.hasIndex(title)) return undefined;
    const key = titleKey(title);
    const table = numbers.length <= MOST_SINGLE_READS && !numbers.includes(HEADER_PAGE) && this.#tables.get(key);
    const pages = table && (await this.#readEach(title, numbers, table));
    return pages || this.#opening.run(key, () => this.#slots.run(() => this.#open(title)));
  }

  async write(title: Title, index: Buffer, order: PlayOrder): Promise<void> {
    await this.cache.offerIndex(title, index, order);
    this.#note(title, index);
  }

  async #readEach(title: Title, numbers: readonly number[], table: Uint32Array): Promise<IndexPages | undefined> {
    const pages: IndexPages = new Map();
    for (const number of numbers) {
      const [start, length, checksum] = table.subarray(3 * number, 3 * number + 3);
      const page = length > 0 && (await this.cache.readIndexPart(title, start, length));
      if (!page || crc32(page) !== checksum) return undefined;
      pages.set(number, page);
    }
    return pages;
  }

  async #open(title: Title): Promise<IndexPages | undefined> {
    const stored = await this.cache.readIndex(title);
    return stored && this.#note(title, isPaged(stored) ? stored : await this.#upgrade(title, stored));
  }

  /** An index that an earlier release stored in one piece is replaced when it is first used. */
  async #upgrade(title: Title, stored: Buffer): Promise<Buffer> {
    const known = this.#upgraded.get(titleKey(title));
    if (known) return known;
    const index = await toFormat("paged", stored, timeSlices());
    this.#upgraded.set(titleKey(title), index);
    const order = await pagedPlayOrder(splitPages(index), title.sizeBytes, this.cache.blockSize, timeSlices());
    await this.write(title, index, order);
    return index;
  }

  #note(title: Title, index: Buffer): IndexPages {
    const pages = splitPages(index);
    const table = new Uint32Array(3 * (1 + Math.max(...pages.keys())));
    for (const [number, page] of pages)
      table.set([page.byteOffset - index.byteOffset, page.length, crc32(page)], 3 * number);
    this.#tables.set(titleKey(title), table);
    return pages;
  }
}
