import { Catalogue, type Found, LibraryError } from "@covey/library";
import type { Title } from "@covey/proto";
import type { Source } from "./source.ts";

/** Small titles that are made from a library's files when they are asked for, and held in memory. */
export abstract class DerivedSource implements Source {
  /** Always empty, since none exists before it is asked for. */
  readonly catalogue = new Catalogue();

  protected abstract find(path: string): Promise<{ title: Title; bytes: Buffer }>;

  async lookUp(path: string): Promise<Found> {
    return { title: (await this.find(path)).title, freshMs: 0 };
  }

  async *read({ path, version }: Title, start: number, end: number): AsyncIterable<Buffer> {
    const { title, bytes } = await this.find(path);
    if (title.version !== version) throw new LibraryError("replaced", `${path} has been replaced`);
    yield bytes.subarray(start, end);
  }
}
