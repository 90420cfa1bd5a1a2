import { analyse } from "chardet";
import iconv from "iconv-lite";

/** Enough to tell an encoding by. */
const SAMPLE_CHARACTERS = 32 * 1024;
const MARKS = { "utf-32le": "fffe0000", "utf-32be": "0000feff", "utf-16le": "fffe", "utf-16be": "feff" };

/** What each language was saved in before Unicode, likeliest first. */
const LEGACY: [languages: string, encodings: string[]][] = [
  ["en fr de es it pt nl sv da no nb nn fi is ca gl eu ga id ms af sw", ["windows-1252"]],
  ["pl cs sk hu sl hr bs ro sq", ["windows-1250", "iso-8859-2"]],
  ["tr az", ["windows-1254"]],
  ["lt lv et", ["windows-1257"]],
  ["vi", ["windows-1258"]],
  ["ru uk be bg mk", ["windows-1251", "koi8-r", "iso-8859-5"]],
  ["el", ["windows-1253", "iso-8859-7"]],
  ["he", ["windows-1255"]],
  ["ar fa ur", ["windows-1256", "iso-8859-6"]],
  ["th", ["windows-874"]],
  ["zh", ["gb18030", "big5"]],
  ["ja", ["shift_jis", "euc-jp"]],
  ["ko", ["euc-kr"]],
];
const ALL = LEGACY.flatMap(([, encodings]) => encodings);
const [LATIN, OTHERS] = [ALL.slice(0, ALL.indexOf("windows-1251")), ALL.slice(ALL.indexOf("windows-1251"))];
/** The detector names the smallest encoding that fits. */
const SUPERSETS: Record<string, string> = {
  "iso-8859-1": "windows-1252",
  "iso-8859-8": "windows-1255",
  "iso-8859-9": "windows-1254",
};

/** Unicode is known by its form. For the rest, `language` narrows the choice and letter statistics make it. */
export function decodeSubtitles(bytes: Buffer, language = ""): string {
  return iconv.decode(bytes, unicodeFormOf(bytes) ?? legacyEncodingOf(bytes, language.split("-")[0]));
}

function unicodeFormOf(bytes: Buffer): string | undefined {
  const opening = bytes.toString("hex", 0, 4);
  const marked = Object.entries(MARKS).find(([, mark]) => opening.startsWith(mark));
  if (marked) return marked[0];
  // Every format begins in ASCII.
  if (/^(?!00)..00(?!00)..00$/.test(opening)) return "utf-16le";
  if (/^00(?!00)..00(?!00)..$/.test(opening)) return "utf-16be";
  // A few bad bytes do not make UTF-8 something else.
  let [good, bad] = [0, 0];
  for (const [character] of bytes.toString().matchAll(/\P{ASCII}/gu)) character === "\ufffd" ? bad++ : good++;
  return good >= 4 * bad || opening.startsWith("efbbbf") ? "utf-8" : undefined;
}

function legacyEncodingOf(bytes: Buffer, language: string): string {
  // Times and English lines would drown the statistics.
  const lines = bytes.toString("latin1").split(/[\r\n]+/);
  const sample = lines
    .filter((line) => /[\x80-\xff]/.test(line))
    .map((line) => line.replace(/^Dialogue:(?:[^,]*,){9}/, ""))
    .join(" ")
    .slice(0, SAMPLE_CHARACTERS);
  // Accents stand alone among plain letters, and other scripts come in runs.
  const count = (pattern: RegExp): number => sample.match(pattern)?.join("").length ?? 0;
  const isLatin = count(/[\x80-\xff]/g) < count(/[a-z]{2,}/gi) && 3 * count(/[\x80-\xff]{4,}/g) < count(/[\x80-\xff]/g);
  const known = LEGACY.find(([languages]) => languages.split(" ").includes(language))?.[1];
  const serbian = language === "sr" ? [isLatin ? "windows-1250" : "windows-1251"] : undefined;
  const candidates = known ?? serbian ?? (isLatin ? LATIN : OTHERS);
  const ranked = analyse(Buffer.from(sample, "latin1")).filter(({ confidence }) => confidence > 0);
  const names = ranked.map(({ name }) => SUPERSETS[name.toLowerCase()] ?? name.toLowerCase());
  // On a line or two the statistics mislead, and Western European is by far the likeliest.
  if (candidates === LATIN && sample.length < 200) return LATIN[0];
  return names.find((name) => candidates.includes(name)) ?? candidates[0];
}
