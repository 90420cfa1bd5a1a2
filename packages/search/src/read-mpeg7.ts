import { Description, type Description_Segment } from "@covey/proto";
import { XmlElement } from "@rgrove/parse-xml";
import { Mpeg7Error, parseDocument } from "./parse-xml.ts";

export { Mpeg7Error };

/** Every member keeps every description in memory. This is some eight hours of speech. */
const MAX_CHARACTERS = 500_000;
const MAX_DEPTH = 200;

type List = "titles" | "abstracts" | "creators" | "genres" | "keywords" | "notes";

/** The elements whose whole text is one entry of a list. */
const LISTS = new Map<string, List>(
  Object.entries({
    Title: "titles",
    Abstract: "abstracts",
    Creator: "creators",
    Genre: "genres",
    Form: "genres",
    Keyword: "keywords",
    Subject: "keywords",
    FreeTextAnnotation: "notes",
    StructuredAnnotation: "notes",
    Text: "notes",
    Label: "notes",
    Definition: "notes",
    Location: "notes",
    CopyrightString: "notes",
  } as const),
);
/** About the description or another work, or not words at all. */
const IGNORED = new Set([
  "DescriptionMetadata",
  "RelatedMaterial",
  "MediaInformation",
  "Role",
  "MediaTime",
  "ElectronicAddress",
]);

/** Takes what it knows from any well-formed MPEG-7 document or fragment, whatever its namespace and prefixes. */
export function readMpeg7(bytes: Uint8Array): Description {
  const description = Description.create();
  let room = MAX_CHARACTERS;

  const visit = (element: XmlElement, within: { segment?: Description_Segment; clock: Clock }, depth: number): void => {
    const name = nameOf(element);
    if (IGNORED.has(name) || depth > MAX_DEPTH || room <= 0) return;
    const list = LISTS.get(name);
    if (list) {
      const text = wordsOf(element, depth).slice(0, room);
      room -= text.length + 8;
      if (within.segment) within.segment.text = `${within.segment.text} ${text}`.trim();
      const isWholeTitles = !within.segment || list === "creators" || list === "genres" || list === "keywords";
      if (text && isWholeTitles)
        description[list][list === "titles" && element.attributes.type === "main" ? "unshift" : "push"](text);
      return;
    }
    let { segment, clock } = within;
    const time =
      childOf(element, "MediaTime") ??
      (name === "VideoText" ? childOf(childOf(element, "SpatioTemporalLocator"), "MediaTime") : undefined);
    if (time) clock = clockOf(time, clock);
    if (time && /(Segment|Region|VideoText|Shot)$/.test(name)) {
      segment = {
        startSeconds: Math.max(0, clock.start - (clock.zero ?? 0)),
        durationSeconds: secondsIn(childOf(time, "MediaDuration")?.text),
        text: "",
      };
      description.segments.push(segment);
    } else if (time) {
      clock.zero ??= clock.start;
    }
    for (const child of elementsOf(element)) visit(child, { segment, clock }, depth + 1);
  };
  visit(parseDocument(bytes), { clock: { start: 0, tick: 0 } }, 0);

  for (const list of new Set(LISTS.values())) description[list] = [...new Set(description[list])];
  description.segments = description.segments.filter(({ text, startSeconds }) => text && Number.isFinite(startSeconds));
  return description;
}

interface Clock {
  start: number;
  /** Where the whole title starts, which may be a date. */
  zero?: number;
  /** The unit of times that are given as counts. */
  tick: number;
}

function clockOf(time: XmlElement, outer: Clock): Clock {
  const [point, relative, counted] = ["MediaTimePoint", "MediaRelTimePoint", "MediaRelIncrTimePoint"].map((name) =>
    childOf(time, name),
  );
  const unit = elementsOf(time).find(({ attributes }) => attributes.mediaTimeUnit)?.attributes.mediaTimeUnit;
  const tick = unit ? secondsIn(unit) : outer.tick;
  const offset = relative ? secondsIn(relative.text) : Number(counted?.text ?? 0) * tick;
  return { ...outer, tick, start: point ? secondsIn(point.text) : (outer.zero ?? 0) + offset };
}

/** A time point such as T00:01:05:12F25, or a duration such as PT1M5S12N25F. Dates are left out. */
function secondsIn(text = ""): number {
  const point = /(?:^|T)(\d+):(\d+):(\d+(?:\.\d+)?)(?::(\d+))?(?:F(\d+))?/.exec(text.trim().slice(0, 80));
  const part = (letter: string): string | undefined =>
    new RegExp(`(\\d+(?:\\.\\d+)?)${letter}`).exec(text.trim().slice(0, 80))?.[1];
  const [hours, minutes, seconds, fractions, perSecond] = (point?.slice(1) ?? [..."HMSNF"].map(part)).map((digits) =>
    Number(digits ?? 0),
  );
  return 3600 * hours + 60 * minutes + seconds + (perSecond > 0 ? fractions / perSecond : 0);
}

function nameOf({ name }: XmlElement): string {
  return name.slice(name.indexOf(":") + 1);
}

function elementsOf({ children }: XmlElement): XmlElement[] {
  return children.filter((child) => child instanceof XmlElement);
}

function childOf(element: XmlElement | undefined, name: string): XmlElement | undefined {
  return element && elementsOf(element).find((child) => nameOf(child) === name);
}

function wordsOf(element: XmlElement, depth: number): string {
  if (IGNORED.has(nameOf(element)) || depth > MAX_DEPTH) return "";
  const parts = element.children.map((child) =>
    child instanceof XmlElement ? ` ${wordsOf(child, depth + 1)} ` : "text" in child ? child.text : "",
  );
  return parts
    .join("")
    .replace(/[\s\p{Cc}]+/gu, " ")
    .trim()
    .normalize();
}
