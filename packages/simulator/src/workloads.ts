import { Layout } from "@covey/policy";
import { seededRandom } from "./random.ts";

const HOUR_MS = 3_600_000;
const MIB = 2 ** 20;

export interface Request {
  timeMs: number;
  title: Layout;
  /** How many blocks are watched, from the start. */
  blocks: number;
}

export interface Workload {
  requests: Request[];
  /** Requests before this only warm the caches. */
  countFromMs: number;
  /** The mean size of a title, which is what one slot holds. */
  slotBytes: number;
  /** In proportion to the chance that a request reads a block. Known only where all requests are drawn alike. */
  chanceOf?(title: Layout, block: number): number;
}

export interface WorkloadOptions {
  titles?: number;
  zipf?: number;
  days?: number;
  seed: number;
}

interface Recipe extends Required<Omit<WorkloadOptions, "seed">> {
  perHour: number;
  warmUpDays: number;
  blocks(random: () => number): number;
  /** The part of a title that one viewer watches. */
  watched(random: () => number): number;
  /** How many titles a day are replaced by new ones, as a share of all. */
  turnover?: number;
  /** The share of requests that come in bursts, in which one viewer runs through so many titles, none twice. */
  bursts?: { share: number; least: number; most: number };
}

const fourWays = (random: () => number): number => [0.2, 0.4, 0.6, 1][Math.floor(4 * random())];

export const RECIPES = {
  /** Lin, Ni, Suen and Chou, who name no exponent; 1.0 gives their table. */
  cooperative: { titles: 10_000, zipf: 1, days: 7, perHour: 100, warmUpDays: 1, blocks: () => 1, watched: () => 1 },
  /** Hsueh and Wang's Table 1. Their θ of 0.3 is an exponent of 1 - θ. */
  "packet-cache": {
    titles: 350,
    zipf: 0.7,
    days: 1,
    perHour: 300,
    warmUpDays: 0,
    blocks: (random) => Math.round(92 + 68 * random()),
    watched: fourWays,
  },
  /** Chang, Lee, Tsao and Chen's Table 1: a share x^0.6 of viewers stop within a share x of the title. */
  fibonacci: {
    titles: 200,
    zipf: 0.8,
    days: 1,
    perHour: 400,
    warmUpDays: 0,
    blocks: () => 200,
    watched: (random) => random() ** (1 / 0.6),
  },
  shifting: {
    titles: 2000,
    zipf: 0.9,
    days: 7,
    perHour: 200,
    warmUpDays: 1,
    blocks: () => 20,
    watched: fourWays,
    turnover: 0.3,
  },
  bursts: {
    titles: 10_000,
    zipf: 0.9,
    days: 14,
    perHour: 100,
    warmUpDays: 1,
    blocks: () => 1,
    watched: () => 1,
    bursts: { share: 0.4, least: 100, most: 900 },
  },
} satisfies Record<string, Recipe>;

export function makeWorkload(name: keyof typeof RECIPES, options: WorkloadOptions): Workload {
  const recipe: Recipe = RECIPES[name];
  const { titles = recipe.titles, zipf = recipe.zipf, days = recipe.days } = options;
  const random = seededRandom(options.seed);
  let made = 0;
  const newTitle = (): Layout => new Layout(`title-${made++}`, recipe.blocks(random) * MIB, MIB);
  const library = Array.from({ length: titles }, newTitle);
  const slotBytes = library.reduce((sum, title) => sum + title.sizeBytes, 0) / titles;
  const pick = withBursts(zipfPicker(titles, zipf, random), titles, recipe.bursts, random);

  let replacementsDue = 0;
  const requests = Array.from({ length: Math.round(days * 24 * recipe.perHour) }, (_, i): Request => {
    replacementsDue += ((recipe.turnover ?? 0) * titles) / (24 * recipe.perHour);
    for (; replacementsDue >= 1; replacementsDue--) library[Math.floor(titles * random())] = newTitle();
    const title = library[pick()];
    return {
      timeMs: (i * HOUR_MS) / recipe.perHour,
      title,
      blocks: Math.max(1, Math.ceil(title.blockCount * recipe.watched(random))),
    };
  });
  return {
    requests,
    slotBytes,
    countFromMs: days > recipe.warmUpDays ? recipe.warmUpDays * 24 * HOUR_MS : 0,
    chanceOf: recipe.turnover || recipe.bursts ? undefined : chancesIn(library, zipf, recipe),
  };
}

function chancesIn(library: readonly Layout[], zipf: number, recipe: Recipe): Workload["chanceOf"] {
  const popularity = new Map(library.map((title, i) => [title, (i + 1) ** -zipf]));
  const stops = Array.from({ length: 1000 }, (_, i) => recipe.watched(() => (i + 0.5) / 1000));
  const viewersByLength = new Map<number, number[]>();
  for (const { blockCount } of library) {
    if (viewersByLength.has(blockCount)) continue;
    const viewersOf = (block: number): number => stops.filter((stop) => stop * blockCount > block).length;
    viewersByLength.set(
      blockCount,
      Array.from({ length: blockCount }, (_, block) => viewersOf(block)),
    );
  }
  return (title, block) => (popularity.get(title) ?? 0) * (viewersByLength.get(title.blockCount)?.[block] ?? 0);
}

/** A trace names no sizes, so all titles are alike and are watched whole. */
export function workloadOfTrace(rows: readonly { timeMs: number; title: string }[]): Workload {
  const titles = new Map<string, Layout>();
  const requests = rows.map(({ timeMs, title: name }): Request => {
    // Numbered as they come, so that the result does not hang on how a spreadsheet spells the names.
    const title = titles.get(name) ?? new Layout(`title-${titles.size}`, MIB, MIB);
    titles.set(name, title);
    return { timeMs: timeMs - rows[0].timeMs, title, blocks: 1 };
  });
  return { requests, countFromMs: 0, slotBytes: MIB };
}

/** Half of the bursts follow the catalogue's order, and half pick by popularity. */
function withBursts(pick: () => number, count: number, bursts: Recipe["bursts"], random: () => number): () => number {
  if (!bursts) return pick;
  const { share, least, most } = bursts;
  const chance = share / (1 - share) / ((least + most) / 2);
  let burst: number[] = [];
  return () => {
    if (burst.length === 0 && random() < chance) {
      const length = Math.round(least + (most - least) * random());
      const first = Math.floor(count * random());
      const pickNext = random() < 0.5 ? pick : (i: number) => (first + i) % count;
      burst = [...new Set(Array.from({ length }, (_, i) => pickNext(i)))];
    }
    return burst.pop() ?? pick();
  };
}

function zipfPicker(count: number, exponent: number, random: () => number): () => number {
  let sum = 0;
  const sums = Float64Array.from({ length: count }, (_, i) => {
    sum += (i + 1) ** -exponent;
    return sum;
  });
  return () => {
    const draw = random() * sum;
    let [low, high] = [0, count - 1];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (sums[middle] < draw) low = middle + 1;
      else high = middle;
    }
    return low;
  };
}
