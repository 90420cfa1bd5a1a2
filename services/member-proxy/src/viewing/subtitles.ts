import { posix } from "node:path";
import { failureOf, isCostlyToIndex, isIndexed, LibraryError, textTrackName, titleKey } from "@covey/library";
import {
  checkSubtitleSize,
  displayNames,
  labelOfWords,
  MediaError,
  readSubtitles,
  type SubtitleLabel,
  textTracksIn,
  writeWebVtt,
} from "@covey/media";
import { type Title, Urgency } from "@covey/proto";
import { type Log, messageOf, SingleFlight, Slots } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { Titles } from "../catalogue/titles.ts";
import type { Indexes } from "../indexes/indexes.ts";
import { gather } from "../read/gather.ts";
import type { ReadPath } from "../read/read-path.ts";

const KEPT_BYTES = 16 * 1024 * 1024;

export interface SubtitleTrack extends SubtitleLabel {
  /** Names it in URLs: a sidecar's ending, such as `fr.srt`, or the number of a track inside the film. */
  id: string;
  source: Pick<Title, "path" | "version">;
}

interface SubtitlesParts {
  titles: Titles;
  indexes: Indexes;
  readPath: ReadPath;
  log: Log;
  signal: AbortSignal;
}

/** A title's subtitles as WebVTT, whether they lie beside it or inside it. */
export class Subtitles {
  /** Or why a track cannot be read. */
  readonly #converted = new LRUCache<string, Buffer | LibraryError>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (result) => Math.min(KEPT_BYTES, 1024 + (result instanceof LibraryError ? 0 : result.length)),
  });
  readonly #converting = new SingleFlight<Buffer | LibraryError>();
  readonly #slots = new Slots(8);

  constructor(private readonly parts: SubtitlesParts) {}

  /** Sidecars first. A film that has no index has those alone. */
  async tracksOf(title: Title, urgency = Urgency.UNSPECIFIED): Promise<SubtitleTrack[]> {
    if (urgency !== Urgency.UNSPECIFIED && isCostlyToIndex(title)) return this.tracksAtHand(title);
    const opening = isIndexed(title) ? this.parts.indexes.open(title, { urgency }) : undefined;
    const index = await opening?.catch((error) => {
      if (failureOf(error) !== "unplayable") throw error;
    });
    return this.#list(title, index?.header.tags);
  }

  /** The same without waiting for an index. */
  tracksAtHand(title: Title): SubtitleTrack[] {
    return this.#list(title, this.parts.indexes.atHand(title)?.header.tags);
  }

  /** False once a track has been found to be damaged throughout. */
  isSound({ source }: SubtitleTrack): boolean {
    return !(this.#converted.peek(titleKey(source)) instanceof LibraryError);
  }

  /** A damaged track fails as "unplayable", with its name and the cause. */
  async webVttOf(track: SubtitleTrack): Promise<Buffer> {
    const key = titleKey(track.source);
    const convert = () => this.#slots.run(() => this.#convert(track));
    const result = this.#converted.get(key) ?? (await this.#converting.run(key, convert));
    this.#converted.set(key, result);
    if (result instanceof LibraryError) throw result;
    return result;
  }

  forget(source: Title): void {
    this.#converted.delete(titleKey(source));
  }

  #list(title: Title, tags: Record<string, string> = {}): SubtitleTrack[] {
    const extension = posix.extname(title.path).slice(1);
    const beside = this.parts.titles.sidecars.of(title).subtitles.map(({ file, ending }) => {
      const words = ending.split(".").slice(0, -1);
      return { ...labelOfWords(words.filter((word) => word !== extension)), id: ending, source: file };
    });
    const inside = textTracksIn(tags).map(({ id, ...label }) => ({
      ...label,
      id: `${id}`,
      source: textTrackName(title, id),
    }));
    const tracks = [...beside, ...inside];
    return displayNames(tracks).map((name, i) => ({ ...tracks[i], name }));
  }

  async #convert({ source, language }: SubtitleTrack): Promise<Buffer | LibraryError> {
    const { titles, readPath, log, signal } = this.parts;
    const { path } = source;
    try {
      const file = await titles.findVersion(source);
      checkSubtitleSize(file.sizeBytes);
      const [bytes] = await gather(readPath, file, [{ start: 0, end: file.sizeBytes }], { signal });
      const { cues, fault } = readSubtitles(bytes, language);
      if (fault) log.warn({ path, cause: fault }, "damaged subtitles are left out of a file");
      return Buffer.from(writeWebVtt(cues));
    } catch (error) {
      if (failureOf(error) === "unplayable") return error as LibraryError;
      if (!(error instanceof MediaError)) throw error;
      log.warn({ path, cause: messageOf(error) }, "cannot read a subtitle file");
      return new LibraryError("unplayable", `${path}: ${error.message}`);
    }
  }
}
