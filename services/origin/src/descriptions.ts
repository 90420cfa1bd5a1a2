import { Catalogue, isIndexed } from "@covey/library";
import { decodeIndex } from "@covey/media";
import { Description, type Title } from "@covey/proto";
import { type Log, messageOf } from "@covey/runtime";
import { readMpeg7 } from "@covey/search";
import type { Indexer } from "./indexer.ts";
import { readWhole, type Source } from "./source.ts";

const SIDECARS = [".mpeg7.xml", ".mp7.xml", ".xml"];
const MAX_SIDECAR_BYTES = 16 * 1024 * 1024;

const stemOf = (path: string): string => path.replace(/\.[^./]+$/, "");

/** A folder's titles with their descriptions. Each new file is indexed on the way, so a bad one is reported unasked. */
export class Descriptions {
  readonly catalogue = new Catalogue();
  readonly #due = new Set<string>();
  /** The paths that a description with each stem would be about. */
  readonly #byStem = new Map<string, string[]>();

  constructor(
    private readonly source: Source,
    private readonly indexer: Indexer,
    private readonly log: Log,
  ) {
    this.catalogue.setDescribing(true);
    source.catalogue.onChange((path) => this.#note(path));
    for (const { path } of source.catalogue.values()) this.#note(path);
  }

  get isDone(): boolean {
    return this.#due.size === 0;
  }

  async catchUp(signal: AbortSignal): Promise<void> {
    for (const path of this.#due) {
      if (signal.aborted) return;
      const title = this.source.catalogue.get(path);
      const sidecar = this.#sidecarOf(path);
      const description = title && (await this.#describe(title, sidecar));
      // If either has changed meanwhile, the path goes to the back of the queue.
      this.#due.delete(path);
      if (title !== this.source.catalogue.get(path) || sidecar !== this.#sidecarOf(path)) this.#due.add(path);
      else if (title) this.catalogue.set({ ...title, description });
    }
    this.catalogue.setDescribing(false);
  }

  #note(path: string): void {
    const title = this.source.catalogue.get(path);
    const before = this.catalogue.get(path);
    if (title)
      this.catalogue.set({ ...title, description: before?.version === title.version ? before.description : undefined });
    else this.catalogue.delete(path);

    const endings = SIDECARS.filter((ending) => path.endsWith(ending));
    for (const ending of endings)
      for (const about of this.#byStem.get(path.slice(0, -ending.length)) ?? []) this.#due.add(about);
    if (endings.length > 0) return;
    const isDescribed = title && (!title.tree || title.tree === path);
    const others = (this.#byStem.get(stemOf(path)) ?? []).filter((other) => other !== path);
    if (isDescribed || others.length > 0) this.#byStem.set(stemOf(path), isDescribed ? [...others, path] : others);
    else this.#byStem.delete(stemOf(path));
    if (isDescribed) this.#due.add(path);
  }

  #sidecarOf(path: string): Title | undefined {
    return SIDECARS.map((ending) => this.source.catalogue.get(stemOf(path) + ending)).find(Boolean);
  }

  async #describe(title: Title, sidecar: Title | undefined): Promise<Description> {
    // The indexer and the source have logged whatever is worth an operator's time.
    const index = isIndexed(title)
      ? await this.indexer
          .get(title)
          .then(decodeIndex)
          .catch(() => undefined)
      : undefined;
    const tagged = fromTags(index?.tags ?? {});
    const written = sidecar && (await this.#read(sidecar));
    const filled = Object.entries(written ?? {}).filter(([, value]) => Array.isArray(value) && value.length > 0);
    return { ...tagged, ...Object.fromEntries(filled), durationSeconds: index?.durationSeconds ?? 0 };
  }

  async #read(sidecar: Title): Promise<Description | undefined> {
    try {
      if (sidecar.sizeBytes > MAX_SIDECAR_BYTES) throw new Error(`it is over ${MAX_SIDECAR_BYTES} bytes`);
      return readMpeg7(await readWhole(this.source, sidecar, 0, sidecar.sizeBytes));
    } catch (error) {
      this.log.warn({ path: sidecar.path }, `cannot read the description ${sidecar.path}, ${messageOf(error)}`);
      return undefined;
    }
  }
}

function fromTags(tags: Record<string, string>): Description {
  const pick = (...names: string[]): string[] =>
    names.flatMap((name) => tags[name]?.replace(/[\s\p{Cc}]+/gu, " ").trim() || []);
  return Description.create({
    titles: pick("title"),
    abstracts: pick("description", "synopsis"),
    creators: pick("artist", "composer"),
    genres: pick("genre"),
    keywords: pick("keywords"),
    notes: pick("album", "show", "comment", "date"),
  });
}
