import { type Cue, MAX_CUE_CHARACTERS } from "./cues.ts";

// All cue text is made here. Only the tags below survive, without attributes; whatever else looks like markup is escaped.

export type CueBody = Pick<Cue, "text" | "settings">;

const STYLES = ["b", "i", "u"] as const;
const KEPT_TAG = /^<(\/?)(b|i|u|ruby|rt)(?:\.[\w.-]*)?\s*>$/i;
/** Colours, fonts, voices and karaoke times, whose text stays. */
const DROPPED_TAG = /^<(?:\/?(?:font|span|s|c|v|lang)(?:[\s.][^>]*)?|\d[\d:.]+)>$/i;
const TAGGED_TOKEN = /(<[^<>\n]{1,200}>|\{\\[^{}\n]{0,200}\}|&(?:[a-z]{2,8}|#\d{1,7}|#x[\da-f]{1,6});)/i;
const ASS_TOKEN = /(\{[^{}]*\})/;
const SETTING = /^(?:vertical:(?:rl|lr)|(?:line|position|size):-?[\d.]{1,12}%?(?:,[a-z-]{3,10})?|align:[a-z]{3,6})$/;
const ESCAPES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
/** SSA numbers the nine places in its own way. */
const KEYPAD_OF_SSA = [2, 1, 2, 3, 2, 7, 8, 9, 2, 4, 5, 6];

/** Writes text in runs of styles, with every tag closed in order. */
export class CueWriter {
  /** Where the cue stands, as on a numeric keypad. */
  place = 2;
  isDrawing = false;
  readonly #wanted = new Set<string>();
  readonly #open: string[] = [];
  #text = "";
  /** Both wait for more text, so that no line is blank or ends in spaces. */
  #breaks = false;
  #spaces = "";

  style(tag: string, isOn: boolean): void {
    this.#wanted[isOn ? "add" : "delete"](tag);
  }

  text(plain: string): void {
    if (this.isDrawing) return;
    for (const [i, line] of plain.split(/\r\n?|\n/).entries()) {
      this.#breaks ||= i > 0;
      this.escaped(line.replace(/\p{Cc}/gu, " ").replace(/[&<>]/g, (character) => ESCAPES[character]));
    }
  }

  escaped(run: string): void {
    const isLineStart = this.#breaks || !this.#text;
    const shown = run.trimStart();
    if (!isLineStart) this.#spaces += run.slice(0, run.length - shown.length);
    if (!shown) return;
    this.#closeUnwanted();
    if (this.#breaks && this.#text) this.#text += "\n";
    else this.#text += this.#spaces;
    [this.#breaks, this.#spaces] = [false, ""];
    for (const tag of this.#wanted) {
      if (this.#open.includes(tag)) continue;
      this.#open.push(tag);
      this.#text += `<${tag}>`;
    }
    this.#text += shown.trimEnd();
    this.#spaces = shown.slice(shown.trimEnd().length);
  }

  /** A block of ASS overrides, such as `{\i1\an8}`. SRT files have them too. */
  override(block: string, base: AssStyle = PLAIN): void {
    for (const [, name, digits] of block.matchAll(/\\\s?(an|[abiup](?=[\d\\}])|r)\s?(\d*)/g)) {
      const number = Number(digits);
      if (name === "an") this.place = number;
      else if (name === "a") this.place = placeOfSsa(number);
      else if (name === "p") this.isDrawing = number > 0;
      else if (name === "r") this.reset(base);
      else this.style(name, number === 1 || number >= 600);
    }
  }

  reset(style: AssStyle): void {
    for (const tag of STYLES) this.style(tag, style[tag]);
  }

  finish(settings = ""): CueBody {
    this.#wanted.clear();
    this.#closeUnwanted();
    const kept = settings.split(/\s+/, 8).filter((setting) => SETTING.test(setting));
    return { text: this.#text, settings: (kept.length > 0 ? kept : settingsOf(this.place)).join(" ") };
  }

  #closeUnwanted(): void {
    while (this.#open.some((tag) => !this.#wanted.has(tag))) this.#text += `</${this.#open.pop()}>`;
  }
}

export type AssStyle = Record<(typeof STYLES)[number], boolean> & { place: number };
const PLAIN: AssStyle = { b: false, i: false, u: false, place: 2 };

export function placeOfSsa(alignment: number): number {
  return KEYPAD_OF_SSA[alignment] ?? 2;
}

/** The text of an SRT or WebVTT cue, and whatever followed its times. */
export function fromTagged(source: string, settings = ""): CueBody {
  const out = new CueWriter();
  for (const [i, token] of source.slice(0, MAX_CUE_CHARACTERS).split(TAGGED_TOKEN).entries()) {
    const [, slash, tag] = KEPT_TAG.exec(token) ?? [];
    if (i % 2 === 0) out.text(token.replaceAll("\\N", "\n"));
    else if (token[0] === "&") out.escaped(token);
    else if (token[0] === "{") out.override(token);
    else if (tag) out.style(tag.toLowerCase(), !slash);
    else if (/^<br\s*\/?>$/i.test(token)) out.text("\n");
    else if (!DROPPED_TAG.test(token)) out.text(token);
  }
  return out.finish(settings);
}

/** The last field of an ASS or SSA event. Drawings are left out. */
export function fromAss(source: string, style = PLAIN): CueBody {
  const out = new CueWriter();
  out.reset(style);
  out.place = style.place;
  for (const [i, token] of source.slice(0, MAX_CUE_CHARACTERS).split(ASS_TOKEN).entries()) {
    if (i % 2 === 1) out.override(token, style);
    else out.text(token.replace(/\\n/gi, "\n").replaceAll("\\h", "\u00a0"));
  }
  return out.finish();
}

function settingsOf(place: number): string[] {
  if (place < 1 || place > 9) return [];
  const line = [[], ["line:50%"], ["line:0"]][Math.floor((place - 1) / 3)];
  return [...line, ...[["align:left"], [], ["align:right"]][(place - 1) % 3]];
}
