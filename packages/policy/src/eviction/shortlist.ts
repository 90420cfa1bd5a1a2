const LEAST_LISTED = 64;

/**
 * A set that finds its least item when worths change all the time. A small one is searched whole. A large one
 * searches a shortlist of its least and its newest items, which it draws up again now and then.
 */
export class Shortlist<Item> {
  readonly #all = new Set<Item>();
  #listed = new Set<Item>();
  #searchesLeft = 0;

  add(item: Item): void {
    if (this.#all.has(item)) return;
    this.#all.add(item);
    this.#listed.add(item);
    this.#searchesLeft--;
  }

  delete(item: Item): void {
    this.#all.delete(item);
    this.#listed.delete(item);
  }

  least(worthOf: (item: Item) => number, except: ReadonlySet<Item>): Item | undefined {
    const length = Math.max(LEAST_LISTED, Math.ceil(2 * Math.sqrt(this.#all.size)));
    if (this.#all.size <= 2 * length) return leastOf(this.#all, worthOf, except);
    if (--this.#searchesLeft < 0) {
      const ranked = Array.from(this.#all, (item) => ({ item, worth: worthOf(item) })).sort(
        (a, b) => a.worth - b.worth,
      );
      this.#listed = new Set(ranked.slice(0, length).map(({ item }) => item));
      this.#searchesLeft = length;
    }
    return leastOf(this.#listed, worthOf, except) ?? leastOf(this.#all, worthOf, except);
  }
}

function leastOf<Item>(
  items: Iterable<Item>,
  worthOf: (item: Item) => number,
  except: ReadonlySet<Item>,
): Item | undefined {
  let least: Item | undefined;
  let leastWorth = Number.POSITIVE_INFINITY;
  for (const item of items) {
    const worth = except.has(item) ? Number.NaN : worthOf(item);
    if (worth < leastWorth) [least, leastWorth] = [item, worth];
  }
  return least;
}
