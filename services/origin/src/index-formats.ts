import { LibraryError, titleKey } from "@covey/library";
import { isPaged, selectPages, splitPages, toFormat } from "@covey/media";
import type { ReadIndexRequest, Title } from "@covey/proto";
import { SingleFlight, Slots, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";

const KEPT_BYTES = 32 * 1024 * 1024;

/** Gives indexes in the format that is asked for. Recordings are stored in one piece, and released members read them so. */
export class IndexFormats {
  readonly #converting = new SingleFlight<Buffer>();
  readonly #slots = new Slots(2);
  readonly #converted = new LRUCache<string, Buffer>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (index) => Math.min(KEPT_BYTES, 1024 + index.length),
  });

  constructor(private readonly read: (title: Title) => Promise<Buffer>) {}

  async answer(title: Title, { indexPages }: ReadIndexRequest): Promise<Buffer> {
    if (!indexPages) return this.get("unpaged", title);
    const pages = splitPages(await this.get("paged", title));
    if (!indexPages.numbers.every((number) => pages.has(number)))
      throw new LibraryError("bad-request", `the index of ${title.path} has ${pages.size} pages`);
    return selectPages(pages, indexPages.numbers);
  }

  async get(format: "paged" | "unpaged", title: Title): Promise<Buffer> {
    const key = `${format} ${titleKey(title)}`;
    const index = this.#converted.get(key) ?? (await this.read(title));
    if (isPaged(index) === (format === "paged")) return index;
    return this.#converting.run(key, async () => {
      const converted = await this.#slots.run(() => toFormat(format, index, timeSlices()));
      this.#converted.set(key, converted);
      return converted;
    });
  }
}
