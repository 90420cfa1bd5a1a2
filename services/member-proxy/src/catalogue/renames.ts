import { type Catalogue, isLive, unitOf } from "@covey/library";
import { RenameFinder } from "@covey/policy";
import { Freshness, type Rename, type SavedRenames, type Title } from "@covey/proto";
import { awakeMs } from "@covey/runtime";

/** While no head answers, renames beyond this many go unreported. */
const MAX_UNREPORTED = 200_000;

/** The renames that this member has seen in its catalogue, until the head has stored them. */
export class Renames {
  readonly #finder = new RenameFinder();
  /** Oldest first. */
  readonly #unreported = new Set<Rename>();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly onChange: () => void,
  ) {}

  restore({ left, came, unreported }: SavedRenames): void {
    for (const file of left) this.#finder.leave(file, awakeMs());
    for (const file of came) this.#finder.come(file, awakeMs());
    for (const rename of unreported) this.#unreported.add(rename);
  }

  toSaved(): SavedRenames {
    return { ...this.#finder.waiting, unreported: [...this.#unreported] };
  }

  note(path: string, old: Title | undefined): void {
    const title = this.catalogue.get(path);
    const nowMs = awakeMs();
    if (old && title && old.sizeBytes === title.sizeBytes && old.modifiedMs === title.modifiedMs) return;
    // What was pinned or watched at a path stays there when its file is replaced.
    if (old && (title || !isCounted(old))) this.#finder.withdraw(old, nowMs);
    else if (old) this.#finder.leave(old, nowMs);
    if (title && isCounted(title)) this.#finder.come(title, nowMs);
  }

  /** To be called only while the catalogue is current. */
  settle(): void {
    const { size } = this.#finder;
    for (const rename of this.#finder.take(awakeMs())) {
      if (this.#unreported.size < MAX_UNREPORTED) this.#unreported.add({ ...rename, sizeBytes: 0 });
    }
    if (size !== this.#finder.size) this.onChange();
  }

  /** Oldest first. One whose old path is in use again is dropped: what stands there by now may be the new file's. */
  *unreported(): Generator<Rename> {
    for (const rename of this.#unreported) {
      if (!this.catalogue.get(rename.from)) yield rename;
      else this.forget([rename]);
    }
  }

  forget(renames: readonly Rename[]): void {
    for (const rename of renames) if (this.#unreported.delete(rename)) this.onChange();
  }
}

/** A tree is counted under its top playlist. */
function isCounted(title: Title): boolean {
  return unitOf(title) === title.path && title.freshness !== Freshness.UNSTORED && !isLive(title);
}
