import { Description, type Description_Segment } from "@covey/proto";
import { inNaturalOrder } from "./natural-order.ts";
import { type Field, type Query, type Term, textsOf, WEIGHTS } from "./query.ts";
import { wordsOf } from "./words.ts";

const FIELDS = Object.keys(WEIGHTS) as Field[];
/** A posting is one small integer: a document's number, and then a bit for each field that has the word. */
const FIELD_BITS = FIELDS.length;
const FIELD_MASK = 2 ** FIELD_BITS - 1;
const MASK_WEIGHTS = Float32Array.from({ length: FIELD_MASK + 1 }, (_, mask) =>
  FIELDS.reduce((sum, field, i) => sum + ((mask >> i) & 1) * WEIGHTS[field], 0),
);
const [STEM_LETTERS, MAX_COMPLETIONS, COMPLETION_WEIGHT] = [3, 16, 0.3];
/** A required term outweighs all the others together. */
const REQUIRED = 64;
/** The index keeps no positions, so only this many of the best are read again for the order of their words. */
const [REREAD_TITLES, REREAD_CHARACTERS] = [200, 400];
const NO_DESCRIPTION = Description.create();

export interface Hit {
  path: string;
  score: number;
  segment?: Description_Segment;
}

interface Document {
  path: string;
  description: Description;
  /** Below 1 for a wordy one, so that a title which is just the query beats one that merely contains it. */
  brevity: number;
}

/**
 * An inverted index that scores into flat arrays. Libraries that make an object for each match take several times too
 * long on a word that 100,000 titles share.
 */
export class SearchIndex {
  /** By number. One that has been replaced leaves a hole, until holes are the majority. */
  #documents: (Document | undefined)[] = [];
  readonly #numbers = new Map<string, number>();
  readonly #postings = new Map<string, number[]>();
  readonly #byStem = new Map<string, string[]>();
  #sortedPaths: Promise<string[]> | undefined;

  set(path: string, description = NO_DESCRIPTION): void {
    this.delete(path);
    const masks = new Map<string, number>();
    const fields: [Field, string[]][] = [["path", [path.replace(/\.\w+$/, "")]], ...textsOf(description)];
    if (description.titles.length === 0) fields.push(["title", [path.replace(/^.*\/|\.\w+$/g, "")]]);
    for (const [field, texts] of fields) {
      const bit = 1 << FIELDS.indexOf(field);
      for (const text of texts) for (const word of wordsOf(text)) masks.set(word, (masks.get(word) ?? 0) | bit);
    }
    const number = this.#documents.push({ path, description, brevity: 1 / (1 + 0.05 * Math.log1p(masks.size)) }) - 1;
    this.#numbers.set(path, number);
    for (const [word, mask] of masks) this.#postingsFor(word).push((number << FIELD_BITS) | mask);
  }

  delete(path: string): void {
    this.#sortedPaths = undefined;
    const number = this.#numbers.get(path);
    if (number === undefined) return;
    this.#documents[number] = undefined;
    this.#numbers.delete(path);
    if (this.#documents.length > 2 * this.#numbers.size + 1000) this.#compact();
  }

  /** In natural order. */
  async list(offset: number, limit: number, rest?: () => unknown): Promise<{ total: number; hits: Hit[] }> {
    this.#sortedPaths ??= inNaturalOrder([...this.#numbers.keys()], rest);
    const paths = await this.#sortedPaths;
    return { total: paths.length, hits: paths.slice(offset, offset + limit).map((path) => ({ path, score: 0 })) };
  }

  /** The titles that match the most terms, best first. */
  search(query: Query, offset: number, limit: number, among?: ReadonlySet<string>): { total: number; hits: Hit[] } {
    const documents = this.#documents;
    const tally = {
      scores: new Float32Array(documents.length),
      matches: new Uint16Array(documents.length),
      lastTerm: new Uint8Array(documents.length),
    };
    for (const [i, term] of query.entries()) this.#score(term, i + 1, tally);

    const { scores, matches } = tally;
    let most = Math.max(1, REQUIRED * query.filter((term) => term.isRequired).length);
    for (let number = 0; number < documents.length; number++)
      if (matches[number] > most && documents[number]) most = matches[number];
    const reread = query.length > 1 ? REREAD_TITLES : 0;
    const best = new Best(scores, Math.max(offset + limit, reread));
    for (let number = 0; number < documents.length; number++) {
      const document = matches[number] === most ? documents[number] : undefined;
      if (!document || (among && !among.has(document.path))) continue;
      scores[number] *= document.brevity;
      best.offer(number);
    }
    for (const number of best.ranked().slice(0, reread))
      scores[number] *= 1 + adjacency(documents[number] as Document, query);
    const hits = best
      .ranked()
      .slice(offset, offset + limit)
      .map((number) => {
        const { path, description } = documents[number] as Document;
        return { path, score: scores[number], segment: bestSegment(description, query) };
      });
    return { total: best.offered, hits };
  }

  #score(
    term: Term,
    mark: number,
    { scores, matches, lastTerm }: { scores: Float32Array; matches: Uint16Array; lastTerm: Uint8Array },
  ): void {
    const allowed = term.field ? 1 << FIELDS.indexOf(term.field) : FIELD_MASK;
    const stemmed = (term.isPrefix && this.#byStem.get(term.word.slice(0, STEM_LETTERS))) || [];
    const words = [
      term.word,
      ...stemmed.filter((word) => word !== term.word && word.startsWith(term.word)).slice(0, MAX_COMPLETIONS),
    ];
    const lists = words.map((word) => this.#postings.get(word) ?? []);
    const rarity = Math.log(2 + this.#numbers.size / lists.reduce((sum, { length }) => sum + length, 1));
    const worth = term.isRequired ? REQUIRED : 1;
    for (const [i, postings] of lists.entries()) {
      const weight = rarity * (i > 0 ? COMPLETION_WEIGHT : 1);
      for (const posting of postings) {
        const number = posting >> FIELD_BITS;
        if ((posting & allowed) === 0 || lastTerm[number] === mark) continue;
        lastTerm[number] = mark;
        matches[number] += worth;
        scores[number] += weight * MASK_WEIGHTS[posting & allowed];
      }
    }
  }

  #postingsFor(word: string): number[] {
    const known = this.#postings.get(word);
    if (known) return known;
    const [postings, stem] = [[], word.slice(0, STEM_LETTERS)];
    this.#postings.set(word, postings);
    if (!this.#byStem.get(stem)?.push(word)) this.#byStem.set(stem, [word]);
    return postings;
  }

  #compact(): void {
    const [old, lists] = [this.#documents, [...this.#postings]];
    this.#documents = old.filter((document) => document !== undefined);
    for (const [number, document] of this.#documents.entries()) this.#numbers.set((document as Document).path, number);
    const renumbered = Int32Array.from(old, (document) =>
      document ? (this.#numbers.get(document.path) as number) : -1,
    );
    this.#postings.clear();
    this.#byStem.clear();
    for (const [word, postings] of lists) {
      for (const posting of postings) {
        const number = renumbered[posting >> FIELD_BITS];
        if (number >= 0) this.#postingsFor(word).push((number << FIELD_BITS) | (posting & FIELD_MASK));
      }
    }
  }
}

/** The documents with the highest scores, found without sorting all. Of equals, the earlier comes first. */
class Best {
  offered = 0;
  #numbers: number[] = [];
  #bar = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly scores: Float32Array,
    private readonly count: number,
  ) {}

  offer(number: number): void {
    this.offered++;
    if (this.scores[number] <= this.#bar || this.#numbers.push(number) < 4 * this.count) return;
    this.#numbers = this.ranked();
    this.#bar = this.scores[this.#numbers[this.count - 1]];
  }

  ranked(): number[] {
    return this.#numbers.sort((a, b) => this.scores[b] - this.scores[a]).slice(0, this.count);
  }
}

/** The share of the query's neighbouring words that are neighbours in a title's path, name or abstract too. */
function adjacency({ path, description: { titles, abstracts } }: Document, query: Query): number {
  const texts = [path, titles[0] ?? "", abstracts[0] ?? ""];
  const words = texts.map((text) => ` ${wordsOf(text.slice(0, REREAD_CHARACTERS)).join(" ")} `).join("|");
  const pairs = query.slice(1).map(({ word, isPrefix }, i) => ` ${query[i].word} ${word}${isPrefix ? "" : " "}`);
  return pairs.filter((pair) => words.includes(pair)).length / pairs.length;
}

function bestSegment({ segments }: Description, query: Query): Description_Segment | undefined {
  let best: Description_Segment | undefined;
  let most = 0;
  for (const segment of segments) {
    const words = wordsOf(segment.text);
    const matchOf = ({ word, isPrefix }: Term): number =>
      words.includes(word)
        ? 1
        : isPrefix && word.length >= STEM_LETTERS && words.some((own) => own.startsWith(word))
          ? COMPLETION_WEIGHT
          : 0;
    const count = query.reduce((sum, term) => sum + matchOf(term), 0);
    if (count > most) [best, most] = [segment, count];
  }
  return best;
}
