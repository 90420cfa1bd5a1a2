import { LibraryError, notFound, textTrackAt, textTrackName, titleKey } from "@covey/library";
import {
  checkSubtitleSize,
  headerIn,
  MediaError,
  readTextTrack,
  splitPages,
  textTracksIn,
  writeWebVtt,
} from "@covey/media";
import { Title, TitleKind } from "@covey/proto";
import { type Log, SingleFlight, Slots, timeSlices } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { DerivedSource } from "./derived-source.ts";
import type { Indexer } from "./indexer.ts";
import { bytesOf, type Source } from "./source.ts";

const KEPT_BYTES = 32 * 1024 * 1024;

/** Serves the text tracks inside films as WebVTT titles, so that a member gets a track without its film's blocks. */
export class TextTracks extends DerivedSource {
  readonly #extracting = new SingleFlight<Buffer | LibraryError>();
  readonly #slots = new Slots(4);
  readonly #extracted = new LRUCache<string, Buffer | LibraryError>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (result) => 1024 + (result instanceof LibraryError ? 0 : result.length),
  });

  constructor(
    private readonly films: { source: Source; indexer: Pick<Indexer, "get"> },
    private readonly log: Log,
  ) {
    super();
  }

  protected async find(path: string): Promise<{ title: Title; bytes: Buffer }> {
    const track = textTrackAt(path);
    if (!track) throw notFound(path);
    const { title: film } = await this.films.source.lookUp(track.film);
    const name = textTrackName(film, track.id);
    const key = titleKey(name);
    const bytes = this.#extracted.get(key) ?? (await this.#extracting.run(key, () => this.#extract(film, track.id)));
    this.#extracted.set(key, bytes);
    if (bytes instanceof LibraryError) throw bytes;
    const about = { sizeBytes: bytes.length, modifiedMs: film.modifiedMs, contentType: "text/vtt" };
    return { title: Title.create({ ...name, ...about, kind: TitleKind.FILE }), bytes };
  }

  async #extract(film: Title, id: number): Promise<Buffer | LibraryError> {
    const { source, indexer } = this.films;
    const { tags } = headerIn(splitPages(await indexer.get(film)));
    if (!textTracksIn(tags).some((track) => track.id === id)) throw notFound(textTrackName(film, id).path);
    const about = { path: film.path, track: id };
    try {
      const { cues, fault } = await this.#slots.run(() => readTextTrack(bytesOf(source, film), id, timeSlices()));
      if (fault && cues.length === 0) throw new MediaError("malformed", fault);
      if (fault) this.log.warn({ ...about, cause: fault }, "damaged subtitles are left out of a track");
      const bytes = Buffer.from(writeWebVtt(cues));
      checkSubtitleSize(bytes.length);
      return bytes;
    } catch (error) {
      if (!(error instanceof MediaError)) throw error;
      this.log.warn({ ...about, cause: error.message }, "cannot read a subtitle track");
      return new LibraryError("unplayable", `${film.path}, track ${id}: ${error.message}`);
    }
  }
}
