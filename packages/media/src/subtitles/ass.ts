import { type CueList, parseTimeMs } from "./cues.ts";
import { type AssStyle, type CueBody, fromAss, placeOfSsa } from "./markup.ts";

const MAX_STYLES = 4096;
const MAX_FIELDS = 64;
const EVENT_FIELDS = "layer start end style name marginl marginr marginv effect text".split(" ");
/** Matroska keeps an event's times outside it. */
const BLOCK_FIELDS = "readorder layer style name marginl marginr marginv effect text".split(" ");

type Fields = Partial<Record<string, string>>;

/** An ASS or SSA script. Of its styles, only italics, underlining and the place on the screen are kept. */
export class AssScript {
  readonly #styles = new Map<string, AssStyle>();

  /** Learns the styles of these lines, and adds their events to `list`. */
  read(lines: readonly string[], list?: CueList): this {
    let [section, format] = ["", EVENT_FIELDS];
    for (const [i, line] of lines.entries()) {
      const [, key = "", value] = /^\s*(\w+):(.*)$/s.exec(line) ?? [];
      const kind = key.toLowerCase();
      if (line.trimStart().startsWith("[")) [section, format] = [line.trim().toLowerCase(), EVENT_FIELDS];
      else if (kind === "format") format = value.split(",", MAX_FIELDS).map((name) => name.trim().toLowerCase());
      else if (kind === "style") this.#addStyle(fieldsOf(value, format), section === "[v4 styles]");
      else if (kind === "dialogue") {
        const event = fieldsOf(value, format);
        const [startMs, endMs] = [event.start, event.end].map((time = "") => parseTimeMs(time));
        if (event.text === undefined) list?.reject(`line ${i + 1}`, "the event has too few fields");
        else list?.add({ startMs, endMs, ...this.#bodyOf(event) }, `line ${i + 1}`);
      }
    }
    return this;
  }

  /** An event as a Matroska block has it. */
  fromBlock(block: string): CueBody {
    return this.#bodyOf(fieldsOf(block, BLOCK_FIELDS));
  }

  #bodyOf({ text = "", style = "" }: Fields): CueBody {
    return fromAss(text, this.#styles.get(style.trim()));
  }

  #addStyle({ name = "", italic, underline, alignment = "2" }: Fields, isSsa: boolean): void {
    if (this.#styles.size >= MAX_STYLES) return;
    // A bold style is a choice of font, not emphasis.
    const [i, u] = [italic, underline].map((flag) => Boolean(Number(flag)));
    const number = Number.parseInt(alignment, 10) || 2;
    this.#styles.set(name.trim(), { b: false, i, u, place: isSsa ? placeOfSsa(number) : number });
  }
}

/** The last field may hold commas. */
function fieldsOf(line: string, names: readonly string[]): Fields {
  const values = line.split(",", names.length);
  if (values.length === names.length) {
    values.pop();
    values.push(line.slice(values.reduce((at, value) => at + value.length + 1, 0)));
  }
  return Object.fromEntries(values.map((value, i) => [names[i], value]));
}
