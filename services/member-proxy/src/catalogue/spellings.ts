import { type Catalogue, spellingsOf } from "@covey/library";

/** Finds the library's own spelling of a path that was typed in another Unicode normal form. */
export class Spellings {
  /** The catalogue's paths that are not in NFC, by their NFC. Folders and files may each have a form of their own. */
  readonly #unusual = new Map<string, string[]>();

  constructor(
    catalogue: Catalogue,
    private readonly exists: (path: string) => boolean,
  ) {
    catalogue.onChange((path) => this.#note(path, catalogue.get(path) !== undefined));
    catalogue.onForget(({ path }) => this.#note(path, false));
  }

  /** A file with exactly this name comes first. A name that is not known stays as it is. */
  resolve(path: string): string {
    const forms = spellingsOf(path);
    if (forms.length === 1) return path;
    return forms.find(this.exists) ?? this.#unusual.get(path.normalize())?.[0] ?? path;
  }

  #note(path: string, isListed: boolean): void {
    const composed = path.normalize();
    if (composed === path) return;
    const others = this.#unusual.get(composed)?.filter((other) => other !== path) ?? [];
    if (isListed) others.push(path);
    if (others.length > 0) this.#unusual.set(composed, others.sort());
    else this.#unusual.delete(composed);
  }
}
