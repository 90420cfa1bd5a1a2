/** Well under the 1 MiB that NATS takes by default and the 4 MiB of gRPC. */
const PAGE_BYTES = 256 * 1024;

/** Cuts items into pages that fit one message. There is always a first page, though it may be empty. */
export function* pages<T>(
  items: Iterable<T>,
  bytesOf: (item: T) => number,
  pageBytes = PAGE_BYTES,
): Generator<T[], void> {
  let page: T[] = [];
  let bytes = 0;
  for (const item of items) {
    const itemBytes = bytesOf(item);
    if (page.length > 0 && bytes + itemBytes > pageBytes) {
      yield page;
      page = [];
      bytes = 0;
    }
    page.push(item);
    bytes += itemBytes;
  }
  yield page;
}

/** As many items from the front as fit one message. */
export function firstPage<T>(items: Iterable<T>, bytesOf: (item: T) => number): T[] {
  const [page] = pages(items, bytesOf);
  return page;
}
