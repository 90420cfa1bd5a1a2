import { failureOf, isSeries, LibraryError, SegmentList } from "@covey/library";
import type { Title } from "@covey/proto";
import type { OpenSource } from "../origin-library.ts";

/** One library under a folder. It turns the library's own paths into the origin's, and back. */
export class Mount {
  /** Undefined until the library has been opened. */
  opened: OpenSource | undefined;
  /** Why it could not be, if that has been tried. */
  failure: string | undefined;
  readonly #prefix: string;

  /** The folder of the main library is "". */
  constructor(readonly folder: string) {
    this.#prefix = folder && `${folder}/`;
  }

  get library(): OpenSource {
    if (this.opened) return this.opened;
    throw new LibraryError("unavailable", this.failure ?? "it is still being opened");
  }

  /** The folders of it that cannot be read. */
  get away(): string[] {
    const inner = this.opened?.catalogue.away ?? (this.failure ? [""] : []);
    return inner.map((folder) => (folder ? this.outerPath(folder) : this.folder));
  }

  covers(path: string): boolean {
    return `${path}/`.startsWith(this.#prefix);
  }

  outerPath(path: string): string {
    return this.#prefix + path;
  }

  innerPath(path: string): string {
    return path.slice(this.#prefix.length);
  }

  outer(title: Title): Title {
    if (!this.folder) return title;
    return { ...title, path: this.outerPath(title.path), tree: title.tree && this.outerPath(title.tree) };
  }

  inner(title: Title): Title {
    return this.folder ? { ...title, path: this.innerPath(title.path), tree: this.innerPath(title.tree) } : title;
  }

  /** A series' version is a hash of its paths too, so under a folder it takes the list to tell its entry. */
  needsList(path: string): boolean {
    return this.folder !== "" && isSeries(path);
  }

  async listSegments(outerPath: string): Promise<SegmentList | undefined> {
    const list = await this.library.series?.list(this.innerPath(outerPath));
    return list && this.folder ? SegmentList.of(this.outer(list.entry), [...list]) : list;
  }

  /** The library's errors name its own paths. */
  explain(error: unknown): unknown {
    if (!this.folder || !failureOf(error)) return error;
    const { failure, message } = error as LibraryError;
    return new LibraryError(failure, `in ${this.folder}: ${message}`, { cause: error });
  }
}
