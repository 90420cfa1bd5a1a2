import { type Box, boxHeader, children, leadingBoxes, ofType } from "./box.ts";
import type { ByteSource } from "./media-index.ts";
import { scanFile } from "./scan.ts";

/** Keyed by iTunes item type, or by the last part of a QuickTime metadata key. */
const TAG_NAMES = new Map(
  Object.entries({
    title: ["©nam"],
    artist: ["©ART", "©aut", "author"],
    album: ["©alb"],
    composer: ["©wrt"],
    genre: ["©gen"],
    date: ["©day"],
    description: ["desc", "©des"],
    synopsis: ["ldes"],
    comment: ["©cmt"],
    keywords: ["keyw", "©key"],
    show: ["tvsh"],
    copyright: ["cprt", "©cpy"],
  }).flatMap(([name, keys]) => [name, ...keys].map((key) => [key, name])),
);
const MAX_TAG_BYTES = 4096;
const [UTF8_DATA, JPEG_DATA, PNG_DATA] = [1, 13, 14];

type Item = [key: string, text: Buffer];

/** The text tags of a movie. Damaged ones are passed over: they are no reason to refuse it. */
export function readTags(moov: Box): Record<string, string> {
  const top = children(moov);
  const userData = inside(ofType(top, "udta")[0]);
  const items = [
    ...userData.flatMap(quickTimeText),
    ...ofType([...top, ...userData], "meta").flatMap((meta) => listedItems(meta, [UTF8_DATA])),
  ];
  const tags: Record<string, string> = {};
  for (const [key, bytes] of items) {
    const name = TAG_NAMES.get(key);
    const text = name && bytes.toString("utf8", 0, MAX_TAG_BYTES).replaceAll("\0", "").trim();
    if (text) tags[name] = text;
  }
  return tags;
}

/** A movie's cover art, as a JPEG or a PNG. */
export async function readCoverArt(source: ByteSource): Promise<Buffer | undefined> {
  const top = children((await scanFile(source)).moov);
  const metas = ofType([...top, ...inside(ofType(top, "udta")[0])], "meta");
  return metas.flatMap((meta) => listedItems(meta, [JPEG_DATA, PNG_DATA])).find(([key]) => key === "covr")?.[1];
}

function inside(box: Box | undefined, skipBytes = 0): Box[] {
  return box ? leadingBoxes(box.body.subarray(skipBytes)) : [];
}

/** A length, a language and the text. */
function quickTimeText({ type, body }: Box): Item[] {
  return type.startsWith("©") && body.length > 4 ? [[type, body.subarray(4, 4 + body.readUInt16BE(0))]] : [];
}

function listedItems(meta: Box, dataTypes: readonly number[]): Item[] {
  // ISO's meta box starts with a version and flags; QuickTime's does not.
  const boxes = inside(meta, boxHeader(meta.body)?.type === "hdlr" ? 0 : 4);
  const keys = inside(ofType(boxes, "keys")[0], 8);
  return inside(ofType(boxes, "ilst")[0]).flatMap((item): Item[] => {
    const data = ofType(inside(item), "data").at(0)?.body;
    if (!data || data.length < 8 || !dataTypes.includes(data.readUInt32BE(0))) return [];
    // Beside a keys box, an item's type is the number of its key.
    const key: Box | undefined = keys[Buffer.from(item.type, "latin1").readUInt32BE(0) - 1];
    return [[key?.body.toString().replace("com.apple.quicktime.", "") ?? item.type, data.subarray(8)]];
  });
}
