import type { SubtitleLabel } from "../mp4/text-tracks.ts";

const MAX_NAME_CHARACTERS = 80;
const FLAGS = { isDefault: ["default"], isForced: ["forced", "foreign"], isSdh: ["sdh", "cc", "hi"] };
/** What subtitle sites write. */
const ALIASES = new Map(Object.entries({ chs: "zh-Hans", cht: "zh-Hant", pob: "pt-BR" }));

let english: Intl.DisplayNames | undefined;
let tagsByName: Map<string, string> | undefined;

/** In English; undefined for a language that is not known. */
function languageName(tag: string): string | undefined {
  english ??= new Intl.DisplayNames("en", { type: "language", fallback: "none" });
  return tag === "und" ? undefined : english.of(tag);
}

/** The shortest tag for `fr`, `fre`, `fra`, `pt_BR` or `French`; undefined for any other word. */
export function languageTag(word: string): string | undefined {
  const lower = word.toLowerCase().replaceAll("_", "-");
  if (!/^[a-z]{2,3}(-[a-z]{4})?(-[a-z]{2}|-\d{3})?$/.test(lower)) return namedLanguages().get(lower);
  const [tag] = Intl.getCanonicalLocales(ALIASES.get(lower) ?? lower);
  return languageName(tag.split("-")[0]) && tag;
}

/** From the words between a film's name and a subtitle file's extension, as in `film.en.forced.srt`. */
export function labelOfWords(words: readonly string[]): SubtitleLabel {
  const isFlag = (word: string): boolean => Object.values(FLAGS).flat().includes(word.toLowerCase());
  // "hi" is Hindi, unless another language is named.
  const spoken =
    words.findLast((word) => !isFlag(word) && languageTag(word)) ?? words.find((word) => /^hi$/i.test(word));
  const rest = words.filter((word) => word !== spoken);
  const has = (flag: keyof typeof FLAGS): boolean => rest.some((word) => FLAGS[flag].includes(word.toLowerCase()));
  return {
    language: languageTag(spoken ?? "") ?? "und",
    name: tidyName(rest.filter((word) => !isFlag(word)).join(" ")),
    isDefault: has("isDefault"),
    isForced: has("isForced"),
    isSdh: has("isSdh"),
  };
}

/** Fit for a quoted attribute of a playlist. */
export function tidyName(name: string): string {
  const short = [...name.slice(0, 2 * MAX_NAME_CHARACTERS)].slice(0, MAX_NAME_CHARACTERS).join("");
  return short
    .replaceAll('"', "'")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim();
}

/** A name for each track of a title, no two alike: "English", "English (forced)", "English 2". */
export function displayNames(labels: readonly SubtitleLabel[]): string[] {
  const taken = new Set<string>();
  return labels.map(({ language, name, isForced, isSdh }) => {
    const spoken = languageName(language);
    const parts = [spoken, name, isForced && "forced", isSdh && "SDH"].filter((part) => typeof part === "string");
    const [lead = "Subtitles", ...notes] = parts.filter(
      (part) => part && (part === name || !name.toLowerCase().includes(part.toLowerCase())),
    );
    const plain = notes.length > 0 ? `${lead} (${[...new Set(notes)].join(", ")})`.replace(` (${lead})`, "") : lead;
    let unique = plain;
    for (let number = 2; taken.has(unique); number++) unique = `${plain} ${number}`;
    taken.add(unique);
    return unique;
  });
}

function namedLanguages(): Map<string, string> {
  if (tagsByName) return tagsByName;
  const letters = [..."abcdefghijklmnopqrstuvwxyz"];
  const tags = Intl.getCanonicalLocales(letters.flatMap((first) => letters.map((second) => first + second)));
  tagsByName = new Map(tags.flatMap((tag) => (languageName(tag) ? [[`${languageName(tag)}`.toLowerCase(), tag]] : [])));
  return tagsByName;
}
