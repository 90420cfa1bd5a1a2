import { decodeText } from "@covey/runtime";
import { parseXml, type XmlElement, XmlError } from "@rgrove/parse-xml";

/** All entities together expand to no more than this. */
const MAX_EXPANDED_CHARACTERS = 65_536;
/** A transcript of thirty hours, in phrases of three seconds, has fewer. */
const MAX_TAGS = 500_000;

/** A document that is not well-formed, or too large. */
export class Mpeg7Error extends Error {
  override readonly name = "Mpeg7Error";

  constructor(
    readonly line: number,
    cause: string,
  ) {
    super(`line ${line}: ${cause}`);
  }
}

/** Reads XML in any common encoding. Nothing outside the document is read, and no entity is expanded inside another. */
export function parseDocument(bytes: Uint8Array): XmlElement {
  const whole = decode(bytes).replace(/\r\n?/g, "\n");
  checkTags(whole);
  const text = whole.trimStart();
  const declared = new Map(
    Array.from(
      text.slice(0, MAX_EXPANDED_CHARACTERS).matchAll(/<!ENTITY\s+([\w.-]+)\s+(?:"([^"&<]*)"|'([^'&<]*)')?/g),
      ([, name, double, single]) => [`&${name};`, double || single || " "],
    ),
  );
  let room = MAX_EXPANDED_CHARACTERS;
  const resolveUndefinedEntity = (entity: string): string | undefined => {
    room -= declared.get(entity)?.length ?? 0;
    return room < 0 ? " " : (declared.get(entity) ?? (entity === "&nbsp;" ? " " : undefined));
  };
  try {
    return parseXml(text, { resolveUndefinedEntity }).root as XmlElement;
  } catch (error) {
    if (!(error instanceof XmlError)) throw new Mpeg7Error(1, "it is nested too deeply");
    const skippedLines = whole.slice(0, whole.length - text.length).split("\n").length - 1;
    throw new Mpeg7Error(skippedLines + error.line, error.message.split(" (line ")[0]);
  }
}

/** Counted before the parser makes an object of each. */
function checkTags(text: string): void {
  let [tags, line] = [0, 1];
  for (let at = 0; at < text.length; at++) {
    if (text[at] === "\n") line++;
    else if (text[at] === "<" && ++tags > MAX_TAGS)
      throw new Mpeg7Error(line, `it is over the limit of ${MAX_TAGS} tags`);
  }
}

/** Editors save in UTF-8 or UTF-16 and leave the declaration as it was, so the bytes count for more than it does. */
function decode(bytes: Uint8Array): string {
  const text = decodeText(bytes);
  if (!text.includes("\ufffd") || bytes.subarray(0, 4).includes(0)) return text;
  // A code page seldom spells valid UTF-8, so a text with as much of that as of faults has only some stray bytes.
  if (text.replace(/[\p{ASCII}\ufffd]/gu, "").length >= text.replace(/[^\ufffd]/g, "").length) return text;
  const declared = /^\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)/i.exec(text)?.[1];
  try {
    return new TextDecoder(declared ?? "windows-1252").decode(bytes);
  } catch {
    throw new Mpeg7Error(1, `the encoding ${declared} is not known; save it as UTF-8`);
  }
}
