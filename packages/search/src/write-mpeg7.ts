import type { Description } from "@covey/proto";

const NAMESPACES = 'xmlns="urn:mpeg:mpeg7:schema:2004" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';

/** An MPEG-7 document, which `readMpeg7` reads back as the same description. */
export function writeMpeg7(uri: string, description: Description): string {
  const { titles, abstracts, creators, genres, keywords, notes, segments, durationSeconds } = description;
  const creation = node("Creation", [
    ...titles.map((title) => leaf("Title", title)),
    ...abstracts.flatMap((text) => node("Abstract", [leaf("FreeTextAnnotation", text)])),
    ...creators.flatMap((name) =>
      node("Creator", [
        '<Role href="urn:mpeg:mpeg7:cs:RoleCS:2001:AUTHOR"/>',
        ...node('Agent xsi:type="PersonGroupType"', [leaf("Name", name)]),
      ]),
    ),
  ]);
  const classification = node(
    "Classification",
    genres.flatMap((name) => node('Genre href="urn:covey:genre"', [leaf("Name", name)])),
  );
  const video = node("Video", [
    ...node("MediaLocator", [leaf("MediaUri", uri)]),
    ...node("CreationInformation", [...creation, ...classification]),
    ...node("TextAnnotation", [
      ...notes.map((text) => leaf("FreeTextAnnotation", text)),
      ...node(
        "KeywordAnnotation",
        keywords.map((word) => leaf("Keyword", word)),
      ),
    ]),
    ...mediaTime(0, durationSeconds),
    ...node(
      "TemporalDecomposition",
      segments.flatMap((segment) =>
        node("VideoSegment", [
          ...node("TextAnnotation", [leaf("FreeTextAnnotation", segment.text)]),
          ...mediaTime(segment.startSeconds, segment.durationSeconds),
        ]),
      ),
    ),
  ]);
  const content = node(
    'Description xsi:type="ContentEntityType"',
    node('MultimediaContent xsi:type="VideoType"', video),
  );
  return ['<?xml version="1.0" encoding="UTF-8"?>', ...node(`Mpeg7 ${NAMESPACES}`, content), ""].join("\n");
}

function mediaTime(startSeconds: number, durationSeconds: number): string[] {
  const [start, duration] = [startSeconds, durationSeconds].map((seconds) => Math.round(1000 * seconds));
  const clock = [start / 3_600_000, (start / 60_000) % 60, (start / 1000) % 60].map((part) =>
    `${Math.floor(part)}`.padStart(2, "0"),
  );
  return node("MediaTime", [
    leaf("MediaTimePoint", `T${clock.join(":")}:${start % 1000}F1000`),
    leaf("MediaDuration", `PT${Math.floor(duration / 1000)}S${duration % 1000}N1000F`),
  ]);
}

/** An element with no content is left out. */
function node(opening: string, lines: readonly string[]): string[] {
  return lines.length === 0 ? [] : [`<${opening}>`, ...lines.map((line) => `  ${line}`), `</${opening.split(" ")[0]}>`];
}

function leaf(name: string, text: string): string {
  const escaped = text
    .replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " ");
  return `<${name}>${escaped}</${name}>`;
}
