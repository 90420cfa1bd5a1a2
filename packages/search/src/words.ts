/** Letters that Unicode does not take apart into a plain one and an accent. */
const PLAIN: Record<string, string> = {
  ß: "ss",
  æ: "ae",
  œ: "oe",
  ø: "o",
  ł: "l",
  đ: "d",
  ð: "d",
  þ: "th",
  ı: "i",
  ς: "σ",
};
/** Scripts that are written without spaces are searched character by character. */
const WORD =
  /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|\p{N}+|(?:(?![\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}])\p{L})+/gu;
const MAX_WORD_LENGTH = 40;

/** The words of a text, without case or accents. */
export function wordsOf(text: string): string[] {
  const isAscii = /^[ -~]*$/.test(text);
  const folded = isAscii
    ? text.toLowerCase()
    : text
        .normalize("NFKD")
        .toLowerCase()
        .replace(/\p{M}/gu, "")
        .replace(/[ßæœøłđðþıς]/g, (letter) => PLAIN[letter]);
  return (folded.match(isAscii ? /[a-z]+|\d+/g : WORD) ?? []).map((word) => word.slice(0, MAX_WORD_LENGTH));
}
