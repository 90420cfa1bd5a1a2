import { gunzipSync } from "node:zlib";
import { Catalogue, checkPath, type Found, failureOf, LibraryError, notFound, titleKey } from "@covey/library";
import type { WireMeter } from "@covey/net";
import { Freshness, Title } from "@covey/proto";
import { type Log, messageOf, SingleFlight } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { LRUCache } from "lru-cache";
import { typeOfFile } from "../file-types.ts";
import type { ReadOptions, Source } from "../source.ts";
import { isPlaylist, MAX_PLAYLIST_BYTES, readPlaylist } from "../trees/playlist.ts";
import { Trees } from "../trees/trees.ts";
import { Fetcher } from "./fetcher.ts";
import { extentOf, freshnessOf, type Validators, validatorsOf, versionOf } from "./headers.ts";
import { RangeReader } from "./range-reader.ts";
import { type Answer, drop, upstreamFault, WebServer } from "./web-server.ts";

const MAX_TITLES = 200_000;
/** How long a stale title is served before a server that is down is tried again. */
const STALE_MS = 5000;

interface Entry {
  title: Title;
  validators: Validators;
  offersRanges: boolean;
  expiresMs: number;
}

/** The files under one URL. Such a library cannot be listed, so its catalogue is the titles that have been asked for. */
export class WebSource implements Source {
  readonly catalogue = Object.assign(new Catalogue(), { isPartial: true });
  readonly #entries = new LRUCache<string, Entry>({
    maxSize: MAX_TITLES,
    sizeCalculation: () => 1,
    dispose: (_, path, reason) => reason === "evict" && this.catalogue.forget(path),
  });
  /** Playlists are read whole, since only their text says whether they are live and what belongs to them. */
  readonly #playlists = new LRUCache<string, Buffer>({
    maxSize: 4 * MAX_PLAYLIST_BYTES,
    sizeCalculation: (text) => 256 + text.length,
  });
  readonly #trees = new Trees((playlist) => this.#entries.has(playlist));
  readonly #checks = new SingleFlight<Entry>();
  readonly #fetcher = new Fetcher();
  readonly #server: WebServer;
  readonly #ranges: RangeReader;

  constructor(
    base: URL,
    private readonly settings: Pick<Settings<"origin">, "rescan" | "upstreamTimeout">,
    meter: WireMeter,
    private readonly log: Log,
  ) {
    this.#server = new WebServer(base, settings.upstreamTimeout, meter);
    this.#ranges = new RangeReader(this.#server);
  }

  async lookUp(path: string): Promise<Found> {
    checkPath(path);
    const known = this.#entries.get(path);
    const entry =
      known && performance.now() < known.expiresMs
        ? known
        : await this.#check(path).catch((error) => this.#fallBackOn(known, error));
    return { title: entry.title, freshMs: Math.max(0, Math.floor(entry.expiresMs - performance.now())) };
  }

  async *read(title: Title, start: number, end: number, options: ReadOptions = {}): AsyncIterable<Buffer> {
    const { path, version } = title;
    const isWhole = isPlaylist(path);
    const known = isWhole && !this.#playlists.has(titleKey(title)) ? undefined : this.#entries.get(path);
    const { validators, offersRanges, title: current } = known ?? (await this.#check(path));
    const text = this.#playlists.get(titleKey(title));
    if (text) return yield text.subarray(start, end);
    if (current.version !== version || isWhole) throw new LibraryError("replaced", `${path} has been replaced`);
    try {
      yield* this.#fetcher.read(this.#ranges.fileOf(title, validators, offersRanges), start, end, options);
    } catch (error) {
      const mayHaveChanged = failureOf(error) === "replaced" || failureOf(error) === "not-found";
      if (!mayHaveChanged || (await this.#check(path)).title.version !== version) throw error;
      throw upstreamFault(path, "its answer to a range disagrees with its own description of the file");
    }
  }

  async close(): Promise<void> {
    this.#ranges.close();
    await this.#server.close();
  }

  #fallBackOn(known: Entry | undefined, error: unknown): Entry {
    if (failureOf(error) === "not-found") throw error;
    this.log.warn({ cause: messageOf(error) }, "could not check a title");
    if (known?.title.freshness !== Freshness.EXPIRING) throw error;
    known.expiresMs = performance.now() + STALE_MS;
    return known;
  }

  /** Asks the server about a title, and makes the catalogue agree. */
  #check(path: string): Promise<Entry> {
    return this.#checks.run(path, async () => {
      try {
        const entry = await (isPlaylist(path) ? this.#describePlaylist(path) : this.#describeFile(path));
        this.#entries.set(path, entry);
        this.catalogue.set(entry.title);
        return entry;
      } catch (error) {
        if (failureOf(error) === "not-found" && this.#entries.delete(path)) this.catalogue.delete(path);
        throw error;
      }
    });
  }

  async #describeFile(path: string): Promise<Entry> {
    let answer = await this.#server.ask("HEAD", path);
    drop(answer);
    // Some servers refuse HEAD, and some leave the length out of it.
    if (answer.status !== 200 || !extentOf(answer.status, answer.headers)?.total) {
      answer = await this.#server.ask("GET", path, { range: "bytes=0-0" });
      drop(answer);
    }
    const sizeBytes = answer.status === 416 ? 0 : extentOf(checkStatus(path, answer), answer.headers)?.total;
    if (sizeBytes === undefined) throw upstreamFault(path, "it does not say how long the file is");
    const { etag = "", modified = "" } = validatorsOf(answer.headers);
    return this.#entryOf(answer, { path, sizeBytes, version: versionOf(`${sizeBytes}`, etag, modified) });
  }

  async #describePlaylist(path: string): Promise<Entry> {
    const answer = await this.#server.ask("GET", path);
    const chunks: Buffer[] = [];
    let sizeBytes = 0;
    for await (const chunk of answer.body) {
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_PLAYLIST_BYTES)
        throw upstreamFault(path, `a playlist has at most ${MAX_PLAYLIST_BYTES} bytes`);
      chunks.push(chunk);
    }
    checkStatus(path, answer);
    const body = Buffer.concat(chunks);
    // A bucket sends a playlist that was stored compressed as it is, whatever we accept.
    const text =
      answer.headers["content-encoding"] === "gzip" ? gunzipSync(body, { maxOutputLength: MAX_PLAYLIST_BYTES }) : body;
    const playlist = readPlaylist(path, text.toString());
    this.#trees.learn(path, playlist);
    const entry = this.#entryOf(answer, { path, sizeBytes: text.length, version: versionOf(text) });
    this.#playlists.set(titleKey(entry.title), text);
    return playlist.isLive
      ? { ...entry, title: { ...entry.title, freshness: Freshness.UNSTORED }, expiresMs: 0 }
      : entry;
  }

  #entryOf({ headers }: Answer, facts: Pick<Title, "path" | "sizeBytes" | "version">): Entry {
    const { freshness, freshMs } = freshnessOf(headers, this.settings.rescan);
    const validators = validatorsOf(headers);
    const title = Title.create({
      ...facts,
      ...typeOfFile(facts.path, headers["content-type"]?.toString()),
      modifiedMs: Math.max(0, Date.parse(validators.modified ?? "") || 0),
      freshness,
      tree: this.#trees.treeOf(facts.path),
    });
    const offersRanges = headers["accept-ranges"] === "bytes";
    return { title, validators, offersRanges, expiresMs: performance.now() + freshMs };
  }
}

function checkStatus(path: string, { status }: Answer): number {
  // A bucket that may not be listed answers 403 for a key that it lacks.
  if (status === 403)
    throw new LibraryError("not-found", `${notFound(path).message}, or the upstream server forbids it`);
  if (status !== 200 && status !== 206) throw upstreamFault(path, `it answers ${status}`);
  return status;
}
