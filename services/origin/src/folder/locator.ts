import { realpath } from "node:fs/promises";
import { join, sep } from "node:path";
import { codeOf, type Log, messageOf } from "@covey/runtime";
import { LRUCache } from "lru-cache";

/** Says which paths are part of a library. Names that begin with a dot, and links that lead out of it, are not. */
export class Locator {
  readonly #complaints = new LRUCache<string, string>({ max: 10_000 });

  /** `ownFolder` is the origin's memory, which has a secret in it and may lie inside the library. */
  constructor(
    readonly root: string,
    private readonly ownFolder: string | undefined,
    private readonly log: Log,
  ) {}

  /** The real location of a path, or undefined if it has none inside the library. */
  async locate(path: string): Promise<string | undefined> {
    if (path.split("/").some((segment) => segment.startsWith("."))) return undefined;
    const named = join(this.root, path);
    const real = await realpath(named);
    if (this.ownFolder && join(real, sep).startsWith(join(this.ownFolder, sep))) return undefined;
    if (real === named) return real;
    const fault = await this.#faultOfLinks(path);
    if (fault) this.complain(path, fault);
    return fault ? undefined : real;
  }

  /** Reports a path that is left out, once for each cause. One that has simply gone is no news. */
  complain(path: string, error: unknown): void {
    // Node lists a name in a legacy encoding with replacement characters, and then cannot find it.
    const isMisread = codeOf(error) === "ENOENT" && path.includes("\ufffd");
    if (!isMisread && ["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(codeOf(error) ?? "")) return;
    const cause = isMisread ? "its name is not UTF-8; rename it" : messageOf(error);
    if (this.#complaints.get(path) !== cause) this.log.warn({ path, cause }, "left out of the library");
    this.#complaints.set(path, cause);
  }

  /** A link back to a folder on the way would give each file endless names, and each name a place in the catalogue. */
  async #faultOfLinks(path: string): Promise<string | undefined> {
    const passed = [this.root];
    for (const name of path.split("/")) {
      const real = await realpath(join(passed[0], name));
      if (passed.includes(real)) return "it is a link that leads round in a circle";
      if (!real.startsWith(join(this.root, sep))) return "it is a link that leads out of the library";
      passed.unshift(real);
    }
    return undefined;
  }
}
