import { CHUNK_BYTES, titleKey } from "@covey/library";
import type { Title } from "@covey/proto";
import { LRUCache } from "lru-cache";

const PAGE_BYTES = CHUNK_BYTES;
const PAGES_A_REQUEST = 64;
const KEPT_PAGES = 1024;

type Fetch = (start: number, end: number) => AsyncIterable<Buffer>;

/**
 * The bytes last read from upstream, in memory. The indexer and a member each read a file's headers, in either order,
 * and this makes that one fetch. The indexer's pages are kept apart, since a member may come for them much later.
 */
export class PageCache {
  readonly #forMembers = new LRUCache<string, Promise<Buffer>>({ max: KEPT_PAGES });
  readonly #forIndexer = new LRUCache<string, Promise<Buffer>>({ max: KEPT_PAGES });

  async *read(title: Title, start: number, end: number, isForIndex: boolean, fetch: Fetch): AsyncGenerator<Buffer> {
    const endPage = Math.ceil(end / PAGE_BYTES);
    let coming: Promise<Buffer>[] = [];
    for (let page = Math.floor(start / PAGE_BYTES); page < endPage && start < end; page++) {
      if (coming.length === 0) {
        const kept = this.#find(title, page);
        coming = kept
          ? [kept]
          : this.#fetch(title, page, endPage, isForIndex ? this.#forIndexer : this.#forMembers, fetch);
      }
      const bytes = await coming.shift();
      if (bytes) yield bytes.subarray(Math.max(0, start - page * PAGE_BYTES), end - page * PAGE_BYTES);
    }
  }

  #find(title: Title, page: number): Promise<Buffer> | undefined {
    return this.#forMembers.get(keyOf(title, page)) ?? this.#forIndexer.get(keyOf(title, page));
  }

  /** Asks in one request for the missing pages from `first` on. */
  #fetch(
    title: Title,
    first: number,
    endPage: number,
    keeper: LRUCache<string, Promise<Buffer>>,
    fetch: Fetch,
  ): Promise<Buffer>[] {
    let count = 1;
    while (count < PAGES_A_REQUEST && first + count < endPage && !this.#find(title, first + count)) count++;
    const pages = cutIntoPages(fetch(first * PAGE_BYTES, Math.min(title.sizeBytes, (first + count) * PAGE_BYTES)));
    let before: Promise<unknown> = Promise.resolve();
    return Array.from({ length: count }, (_, i) => {
      const key = keyOf(title, first + i);
      const page = before.then(async () => (await pages.next()).value as Buffer);
      before = page;
      keeper.set(key, page);
      page.then(
        // Reading on to the end hands the connection back.
        () => (i === count - 1 ? pages.next().catch(() => {}) : undefined),
        () => keeper.peek(key) === page && keeper.delete(key),
      );
      return page;
    });
  }
}

function keyOf(title: Title, page: number): string {
  return `${page}\0${titleKey(title)}`;
}

async function* cutIntoPages(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  let page = Buffer.allocUnsafe(PAGE_BYTES);
  let filled = 0;
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; ) {
      const copied = chunk.copy(page, filled, at);
      at += copied;
      filled += copied;
      if (filled < PAGE_BYTES) break;
      yield page;
      page = Buffer.allocUnsafe(PAGE_BYTES);
      filled = 0;
    }
  }
  if (filled > 0) yield page.subarray(0, filled);
}
