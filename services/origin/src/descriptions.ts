import { Catalogue, DESCRIPTION_ENDINGS, failureOf, isIndexed, isMatroska, titleKey } from "@covey/library";
import { type ByteSource, headerIn, matroskaOutline, mp4Chapters, type Outline, splitPages } from "@covey/media";
import { Description, type Title } from "@covey/proto";
import { formatBytes, type Log, messageOf, timeSlices } from "@covey/runtime";
import { MAX_DESCRIPTION_BYTES, readDescription } from "./description-reader.ts";
import type { Indexer } from "./indexer.ts";
import type { Memory } from "./memory/memory.ts";
import { bytesOf, readWhole, type Source } from "./source.ts";

const MAX_CHAPTER_CHARACTERS = 200;

const stemOf = (path: string): string => path.replace(/\.[^./]+$/, "");
const keyOf = (sidecar: Title | undefined): string => (sidecar ? titleKey(sidecar) : "");

/** A folder's titles with their descriptions. Each new MP4 file is indexed on the way, so a bad one is reported unasked. */
export class Descriptions {
  readonly catalogue = new Catalogue();
  readonly #due = new Set<string>();
  /** Paths whose files could not be read, which are tried again when a folder comes back. */
  readonly #failed = new Set<string>();
  /** The paths that a description with each stem would be about. */
  readonly #byStem = new Map<string, string[]>();

  constructor(
    private readonly source: Source,
    private readonly indexer: Indexer,
    private readonly memory: Memory,
    private readonly log: Log,
    /** For a library whose films are not to be indexed on the way. */
    private readonly outlineOf?: (title: Title) => Promise<Outline | undefined>,
  ) {
    this.catalogue.setDescribing(true);
    source.catalogue.onChange((path) => this.#note(path));
    for (const { path } of source.catalogue.values()) this.#note(path);
  }

  get isDone(): boolean {
    return this.#due.size === 0;
  }

  setAway(folders: readonly string[]): void {
    if (folders.length < this.catalogue.away.length) this.retryFailed();
    this.catalogue.setAway(folders);
  }

  retryFailed(): void {
    for (const path of this.#failed) this.#due.add(path);
  }

  async catchUp(signal: AbortSignal): Promise<void> {
    const rest = timeSlices();
    for (const path of this.#due) {
      await rest();
      if (signal.aborted) return;
      const title = this.source.catalogue.get(path);
      const sidecar = this.#sidecarOf(path);
      this.#failed.delete(path);
      const file = title && this.memory.fileOf(title);
      // Older releases described Matroska files without looking inside them.
      const isOutdated = title && isMatroska(title) && !file?.description?.durationSeconds;
      const remembered = file?.sidecar === keyOf(sidecar) && !isOutdated ? file.description : undefined;
      const description = remembered ?? (title && (await this.#describe(title, sidecar)));
      if (file && !remembered && !this.#failed.has(path))
        this.memory.update(file, { description, sidecar: keyOf(sidecar) });
      // If either has changed meanwhile, the path goes to the back of the queue.
      this.#due.delete(path);
      if (title !== this.source.catalogue.get(path) || sidecar !== this.#sidecarOf(path)) this.#due.add(path);
      else if (title && description !== this.catalogue.get(path)?.description)
        this.catalogue.set({ ...title, description });
    }
    this.catalogue.setDescribing(false);
  }

  #note(path: string): void {
    const title = this.source.catalogue.get(path);
    const before = this.catalogue.get(path);
    const endings = DESCRIPTION_ENDINGS.filter((ending) => path.endsWith(ending));
    const isDescribed = title && endings.length === 0 && (!title.tree || title.tree === path);
    if (title) {
      const { description } = (before?.version === title.version ? before : this.memory.fileOf(title)) ?? {};
      this.catalogue.set({ ...title, description: description ?? (isDescribed ? this.#presumed(title) : undefined) });
    } else {
      this.catalogue.delete(path);
      this.#failed.delete(path);
    }

    for (const ending of endings)
      for (const about of this.#byStem.get(path.slice(0, -ending.length)) ?? []) this.#due.add(about);
    if (endings.length > 0) return;
    const others = (this.#byStem.get(stemOf(path)) ?? []).filter((other) => other !== path);
    if (isDescribed || others.length > 0) this.#byStem.set(stemOf(path), isDescribed ? [...others, path] : others);
    else this.#byStem.delete(stemOf(path));
    if (isDescribed) this.#due.add(path);
  }

  /**
   * A file that may have nothing to say is listed as saying nothing, so that finding as much sends it to no member again.
   * Others are listed with no description, which leaves members the one that they have.
   */
  #presumed(title: Title): Description | undefined {
    const isMp4 = isIndexed(title) && !isMatroska(title);
    return isMp4 || this.#sidecarOf(title.path) ? undefined : Description.create();
  }

  #sidecarOf(path: string): Title | undefined {
    return DESCRIPTION_ENDINGS.map((ending) => this.source.catalogue.get(stemOf(path) + ending)).find(Boolean);
  }

  async #describe(title: Title, sidecar: Title | undefined): Promise<Description> {
    // The indexer and the source log whatever is worth an operator's time.
    const outline = await this.#outlineOf(title).catch((error) => this.#noteFailure(title, error));
    const tagged = outline ? fromOutline(outline) : Description.create();
    const written = sidecar && (await this.#read(sidecar, title));
    const filled = Object.entries(written ?? {}).filter(([, value]) => Array.isArray(value) && value.length > 0);
    return { ...tagged, ...Object.fromEntries(filled), durationSeconds: tagged.durationSeconds };
  }

  async #outlineOf(title: Title): Promise<Outline | undefined> {
    if (this.outlineOf) return this.outlineOf(title);
    const bytes = bytesOf(this.source, title);
    // Its index takes a read of the whole file, and is built apart.
    if (isMatroska(title)) return matroskaOutline(bytes).catch(() => this.#outlineFromIndex(title, bytes));
    return isIndexed(title) ? this.#outlineFromIndex(title, bytes) : undefined;
  }

  async #outlineFromIndex(title: Title, bytes: ByteSource): Promise<Outline> {
    const { durationSeconds, tags, headerRanges } = headerIn(splitPages(await this.indexer.get(title)));
    return { durationSeconds, tags, chapters: await mp4Chapters(bytes, headerRanges) };
  }

  async #read(sidecar: Title, about: Title): Promise<Description | undefined> {
    try {
      if (sidecar.sizeBytes > MAX_DESCRIPTION_BYTES)
        throw new Error(`it is over the limit of ${formatBytes(MAX_DESCRIPTION_BYTES)}`);
      return await readDescription(await readWhole(this.source, sidecar, 0, sidecar.sizeBytes));
    } catch (error) {
      this.log.warn({ path: sidecar.path }, `cannot read the description ${sidecar.path}, ${messageOf(error)}`);
      return this.#noteFailure(about, error);
    }
  }

  /** A fault in the bytes lasts as long as the version does. A failure to read them says nothing. */
  #noteFailure({ path }: Title, error: unknown): undefined {
    if (![undefined, "unplayable"].includes(failureOf(error))) this.#failed.add(path);
  }
}

function fromOutline({ durationSeconds, tags, chapters }: Outline): Description {
  const oneLine = (text = ""): string => text.replace(/[\s\p{Cc}]+/gu, " ").trim();
  const pick = (...names: string[]): string[] => names.flatMap((name) => oneLine(tags[name]) || []);
  return Description.create({
    titles: pick("title"),
    abstracts: pick("description", "synopsis"),
    creators: pick("artist", "composer"),
    genres: pick("genre"),
    keywords: pick("keywords"),
    notes: pick("album", "show", "comment", "date"),
    segments: chapters.map(({ startSeconds, endSeconds, title }, i) => ({
      startSeconds,
      durationSeconds: Math.max(0, (endSeconds || chapters[i + 1]?.startSeconds || durationSeconds) - startSeconds),
      text: oneLine(title).slice(0, MAX_CHAPTER_CHARACTERS),
    })),
    durationSeconds,
  });
}
