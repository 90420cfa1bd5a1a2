import type { Description } from "@covey/proto";
import { wordsOf } from "./words.ts";

/** What a word counts for in each field. */
export const WEIGHTS = { title: 8, creator: 5, keyword: 4, genre: 3, path: 3, abstract: 2, text: 1 };
export type Field = keyof typeof WEIGHTS;

const MAX_TERMS = 32;

export interface Term {
  word: string;
  /** Where the word must be. */
  field?: Field;
  isRequired?: boolean;
  /** It may be unfinished. */
  isPrefix?: boolean;
}

export type Query = Term[];

export function textsOf({
  titles,
  creators,
  keywords,
  genres,
  abstracts,
  notes,
  segments,
}: Description): [Field, string[]][] {
  return [
    ["title", titles],
    ["creator", creators],
    ["keyword", keywords],
    ["genre", genres],
    ["abstract", abstracts],
    ["text", [...notes, ...segments.map(({ text }) => text)]],
  ];
}

/** Words, and fields such as `genre:news` or `creator:"Ada Byron"`. */
export function parseQuery(text: string): Query {
  const terms = [...text.slice(0, 1024).matchAll(/(?:([a-z]+): ?)?(?:["“]([^"”]*)["”]?|(\S+))/gi)].flatMap(
    ([whole, name, quoted, bare]): Term[] => {
      const field = Object.keys(WEIGHTS).find((known) => known === name?.toLowerCase()) as Field | undefined;
      return wordsOf(field ? (quoted ?? bare) : whole).map((word) => ({
        word,
        field,
        isRequired: field !== undefined,
      }));
    },
  );
  if (/[\p{L}]$/u.test(text) && terms.length > 0) terms[terms.length - 1].isPrefix = true;
  return terms.slice(0, MAX_TERMS);
}

/** Asks for titles like a description. A creator or a genre counts only as such, and other words count anywhere. */
export function queryOf(description: Description): Query {
  return textsOf(description)
    .flatMap(([field, texts]) =>
      [...new Set(texts.flatMap(wordsOf))].map((word) => ({
        word,
        field: field === "creator" || field === "genre" ? field : undefined,
      })),
    )
    .slice(0, MAX_TERMS);
}
