import type { Chapter, Outline } from "../mp4/chapters.ts";
import { LIMITS } from "../mp4/limits.ts";
import { ID, type Master } from "./ebml.ts";
import { type Segment, unlessDamaged } from "./segment.ts";

const TAG = { tag: 0x7373, targets: 0x63c0, level: 0x68ca, simple: 0x67c8, name: 0x45a3, text: 0x4487 };
/** A tag with one of these is about a track, an edition, a chapter or an attachment. */
const TARGET_IDS = [0x63c5, 0x63c9, 0x63c4, 0x63c6];
const FILM_LEVEL = 50;
const TAG_NAMES = new Map(
  Object.entries({
    title: [],
    artist: ["director", "lead_performer"],
    album: [],
    composer: [],
    genre: [],
    date: ["date_released", "date_recorded"],
    description: ["summary"],
    synopsis: [],
    comment: [],
    keywords: [],
    show: [],
    copyright: [],
  }).flatMap(([name, keys]) => [name, ...keys].map((key) => [key, name])),
);
const CHAPTER = {
  edition: 0x45b9,
  isDefault: 0x45db,
  atom: 0xb6,
  start: 0x91,
  end: 0x92,
  isHidden: 0x98,
  isEnabled: 0x4598,
  display: 0x80,
  text: 0x85,
};
const MAX_CHAPTER_DEPTH = 4;

/** Damaged tags and chapters are passed over: they are no reason to refuse a film. */
export async function outlineOf(segment: Segment): Promise<Outline> {
  const chapters = await unlessDamaged(async () => readChapters(await segment.load(ID.chapters), segment));
  return { durationSeconds: segment.durationSeconds, tags: await tagsOf(segment), chapters: chapters ?? [] };
}

/** Under the names that MP4's tags get. */
export async function tagsOf(segment: Segment): Promise<Record<string, string>> {
  const tags = await unlessDamaged(async () => readTags(await segment.load(ID.tags)));
  return { ...(segment.title && { title: segment.title }), ...tags };
}

function readTags(list: Master | undefined): Record<string, string> {
  const tags: Record<string, string> = {};
  for (const tag of list?.masters(TAG.tag) ?? []) {
    const targets = tag.master(TAG.targets);
    if (TARGET_IDS.some((id) => targets.unsigned(id))) continue;
    const isOfSeries = (targets.unsigned(TAG.level) ?? FILM_LEVEL) > FILM_LEVEL;
    for (const simple of tag.masters(TAG.simple)) {
      const name = TAG_NAMES.get(simple.text(TAG.name)?.toLowerCase() ?? "");
      const text = simple.text(TAG.text);
      if (name && text) tags[name === "title" && isOfSeries ? "show" : name] ??= text;
    }
  }
  return tags;
}

/** Those of the default edition. */
function readChapters(list: Master | undefined, { originSeconds }: Segment): Chapter[] {
  let chosen: Master | undefined;
  for (const edition of list?.masters(CHAPTER.edition) ?? [])
    if (!chosen || (edition.unsigned(CHAPTER.isDefault) && !chosen.unsigned(CHAPTER.isDefault))) chosen = edition;

  const chapters: Chapter[] = [];
  const secondsOf = (nanoseconds: number): number => Math.max(0, nanoseconds / 1e9 - originSeconds);
  const collect = (parent: Master, depth: number): void => {
    for (const atom of parent.masters(CHAPTER.atom)) {
      if (chapters.length >= LIMITS.chapters) return;
      if (atom.unsigned(CHAPTER.isEnabled) === 0) continue;
      const [title, end] = [atom.master(CHAPTER.display).text(CHAPTER.text), atom.unsigned(CHAPTER.end)];
      const startSeconds = secondsOf(atom.unsigned(CHAPTER.start) ?? 0);
      if (title && !atom.unsigned(CHAPTER.isHidden))
        chapters.push({ startSeconds, endSeconds: end && secondsOf(end), title });
      if (depth < MAX_CHAPTER_DEPTH) collect(atom, depth + 1);
    }
  };
  if (chosen) collect(chosen, 1);
  return chapters.sort((a, b) => a.startSeconds - b.startSeconds);
}
