import { titleKey } from "@covey/library";
import { Likeness, type Title } from "@covey/proto";

export type Facts = Pick<Title, "path" | "version" | "sizeBytes" | "modifiedMs" | "tree">;

/** Past this many with one trait, the trait tells little. */
const MOST_EXAMINED = 32;
export const MOST_DONORS = 3;
/** An edit that comes with a new name is looked for among titles this near in size. */
const NEAR_SHARE = 0.02;

export const nameOf = ({ path }: Facts): string => path.slice(path.lastIndexOf("/") + 1);
const sizeClassOf = ({ sizeBytes }: Facts): number => Math.floor(Math.log(1 + sizeBytes) / Math.log(1 + NEAR_SHARE));

function traitsOf(title: Facts): string[] {
  const { path, sizeBytes, modifiedMs } = title;
  const name = nameOf(title);
  return [
    `path ${path}`,
    `size ${sizeBytes} ${name}`,
    `date ${sizeBytes} ${modifiedMs}`,
    `size ${sizeBytes}`,
    `name ${name}`,
  ];
}

/**
 * How likely a held title is to have another's bytes. It is only a guess from metadata, which hashes then test. One
 * that has left the library may have become the other; one that is still there can only have been copied.
 */
export function likenessOf(held: Facts, wanted: Facts, hasLeft: boolean): Likeness | undefined {
  if (held.path === wanted.path) return held.version === wanted.version ? undefined : Likeness.EARLIER_VERSION;
  const [isSameSize, isSameName] = [held.sizeBytes === wanted.sizeBytes, nameOf(held) === nameOf(wanted)];
  if (isSameSize && (isSameName || (held.modifiedMs === wanted.modifiedMs && held.modifiedMs > 0)))
    return Likeness.LIKELY;
  // The segments of all trees have the same few names.
  if (hasLeft && isSameName && !held.tree) return Likeness.LIKELY;
  const isNear = Math.abs(held.sizeBytes - wanted.sizeBytes) <= NEAR_SHARE * wanted.sizeBytes;
  return isSameSize || (hasLeft && isNear && !held.tree) ? Likeness.POSSIBLE : undefined;
}

/** Finds, among many titles, the few that share a path, a name or a size with another. */
export class Lookalikes<T extends Facts> {
  readonly #byTrait = new Map<string, Map<string, T>>();

  /** Titles that are merely near in size are found only if they were added with `byNearness`. */
  add(title: T, byNearness: boolean): void {
    for (const trait of [...traitsOf(title), ...(byNearness ? [`near ${sizeClassOf(title)}`] : [])])
      this.#byTrait.set(trait, (this.#byTrait.get(trait) ?? new Map()).set(titleKey(title), title));
  }

  delete(title: T): void {
    for (const trait of [...traitsOf(title), `near ${sizeClassOf(title)}`]) {
      const titles = this.#byTrait.get(trait);
      if (titles?.delete(titleKey(title)) && titles.size === 0) this.#byTrait.delete(trait);
    }
  }

  /** The best few by `rate`, most alike first. */
  find(title: Facts, rate: (other: T) => Likeness | undefined): { title: T; likeness: Likeness }[] {
    const near = [0, -1, 1].map((step) => `near ${sizeClassOf(title) + step}`);
    const found = new Map<string, { title: T; likeness: Likeness }>();
    for (const trait of [...traitsOf(title), ...near]) {
      let examined = 0;
      for (const [key, other] of this.#byTrait.get(trait) ?? []) {
        if (examined++ === MOST_EXAMINED) break;
        const likeness = rate(other);
        if (likeness !== undefined) found.set(key, { title: other, likeness });
      }
    }
    const apart = (other: T): number => Math.abs(other.sizeBytes - title.sizeBytes);
    return [...found.values()]
      .sort((a, b) => b.likeness - a.likeness || apart(a.title) - apart(b.title))
      .slice(0, MOST_DONORS);
  }
}
