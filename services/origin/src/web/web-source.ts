import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import {
  type Address,
  addressOf,
  Catalogue,
  checkName,
  type Found,
  failureOf,
  LibraryError,
  nameOf,
  needsToken,
  notFound,
  takeQuerySegment,
  titleKey,
  weightOf,
} from "@covey/library";
import type { WireMeter } from "@covey/net";
import { Freshness, Title } from "@covey/proto";
import { deferred, type Log, messageOf, SingleFlight, within } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { LRUCache } from "lru-cache";
import { typeOfFile } from "../file-types.ts";
import type { ReadOptions, Source } from "../source.ts";
import { isPlaylist, MAX_PLAYLIST_BYTES, readPlaylist } from "../trees/playlist.ts";
import { Trees } from "../trees/trees.ts";
import { type Reuse, reuseOf } from "./cache-control.ts";
import { Fetcher } from "./fetcher.ts";
import { extentOf, type Validators, validatorsOf, versionOf } from "./headers.ts";
import { FARM_HINT, RangeReader } from "./range-reader.ts";
import { Tokens } from "./tokens.ts";
import { type Answer, drop, upstreamFault, WebServer } from "./web-server.ts";

const MAX_TITLES = 200_000;
/** How long a stale title is served before a server that is down is tried again. */
const STALE_MS = 5000;
/** How long a viewer who could be given an expired copy waits for the server: a few of its usual answer times. */
const PATIENCE_MS = { least: 400, most: 1200, times: 3 };

export type WebSettings = Pick<
  Settings<"origin">,
  | "rescan"
  | "upstreamTimeout"
  | "dataDir"
  | "upstreamAllow"
  | "upstreamValidator"
  | "upstreamHeader"
  | "upstreamTokenParams"
  | "upstreamApproval"
>;

/** What the server last said of a title. Its times count from `checkedMs`. */
interface Entry extends Reuse {
  title: Title;
  validators: Validators;
  offersRanges: boolean;
  checkedMs: number;
}

interface Description {
  answer: Answer;
  sizeBytes: number;
  version: string;
  /** Of a playlist. */
  text?: Buffer;
}

/** The files under one URL. Such a library cannot be listed, so its catalogue is the titles that have been asked for. */
export class WebSource implements Source {
  readonly catalogue = Object.assign(new Catalogue(), { isPartial: true });
  readonly #entries = new LRUCache<string, Entry>({
    maxSize: MAX_TITLES,
    sizeCalculation: (_, name) => weightOf(name),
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
  readonly #tokens: Tokens;
  /** How long the last check took; 0 while the server is silent, so that nobody waits for it. */
  #answerMs = 1;

  constructor(
    base: URL,
    private readonly settings: WebSettings,
    meter: WireMeter,
    private readonly log: Log,
  ) {
    const { upstreamTimeout, upstreamAllow: allowed, upstreamHeader: headers, dataDir } = settings;
    this.#server = new WebServer(base, upstreamTimeout, meter, undefined, { allowed, headers });
    this.#ranges = new RangeReader(this.#server, join(dataDir, "spool"));
    this.#tokens = new Tokens(settings.upstreamTokenParams ?? [], settings.upstreamApproval);
  }

  /** The name may hold tokens, which that of the title does not. */
  async lookUp(name: string): Promise<Found> {
    checkName(name);
    const address = addressOf(name);
    // Only a member that knows no queries passes such a segment on, and a server might answer it with another film.
    if (takeQuerySegment(`/${address.file}`)[1] !== undefined) throw notFound(address.file);
    const known = this.#entries.get(this.#tokens.approvalOf(address)?.name ?? name);
    const { title, checkedMs, freshMs, ifErrorMs } = await (known ? this.#renew(name, known) : this.#check(name));
    const left = (untilMs: number): number => Math.max(0, Math.floor(untilMs - performance.now()));
    const approval = this.#tokens.approvalOf(address);
    return {
      title,
      freshMs: left(checkedMs + freshMs),
      usableMs: Number.isFinite(ifErrorMs) ? left(checkedMs + ifErrorMs) : undefined,
      approvedMs: approval && left(approval.untilMs),
    };
  }

  async *read(title: Title, start: number, end: number, options: ReadOptions = {}): AsyncIterable<Buffer> {
    const { path, version } = title;
    const isWhole = isPlaylist(path);
    const known = isWhole && !this.#playlists.has(titleKey(title)) ? undefined : this.#entries.get(path);
    const { validators, offersRanges, title: current } = known ?? (await this.#check(path));
    const text = this.#playlists.get(titleKey(title));
    if (text) return yield text.subarray(start, end);
    if (current.version !== version || isWhole) throw new LibraryError("replaced", `${path} has been replaced`);
    const get = (range: string) => this.#ask("GET", path, { range }, { mayShortcut: true });
    try {
      yield* this.#fetcher.read(this.#ranges.fileOf(title, { validators, offersRanges, get }), start, end, options);
    } catch (error) {
      if (failureOf(error) !== "replaced" && failureOf(error) !== "not-found") throw error;
      if (messageOf(error).includes(FARM_HINT)) this.log.warn({ cause: messageOf(error) }, "a title changed in a read");
      if ((await this.#check(path)).title.version !== version) throw error;
      throw upstreamFault(path, `its answer to a range disagrees with its own description of the file; ${FARM_HINT}`);
    }
  }

  async close(): Promise<void> {
    this.#ranges.close();
    await this.#server.close();
  }

  /** The entry if it is fresh; else a new one, or the stale one where that is allowed and the server is no help. */
  async #renew(name: string, known: Entry): Promise<Entry> {
    const ageMs = performance.now() - known.checkedMs;
    if (ageMs < known.freshMs) return known;
    if (known.title.freshness !== Freshness.EXPIRING) return this.#check(name);
    if (ageMs >= known.ifErrorMs) {
      // Members that have only the catalogue's word for it must stop serving it too.
      this.#keep({ ...known, title: { ...known.title, freshness: Freshness.STRICT } });
      return this.#check(name);
    }
    const trouble = deferred<Entry>();
    const checking = this.#check(name, () => trouble.resolve(known)).catch((error) => {
      if (failureOf(error) !== "unavailable") throw error;
      known.freshMs = Math.min(known.ifErrorMs, performance.now() - known.checkedMs + STALE_MS);
      return known;
    });
    const { least, most, times } = PATIENCE_MS;
    const mayWait = ageMs >= known.whileCheckingMs && this.#answerMs > 0;
    const waitMs = mayWait ? Math.min(most, Math.max(least, times * this.#answerMs)) : 0;
    const entry = await within(waitMs, Promise.race([checking, trouble.promise]));
    if (!entry && mayWait) this.#answerMs = 0;
    return entry ?? known;
  }

  /** Asks the server about a title, and makes the catalogue agree. */
  #check(name: string, onTrouble?: () => void): Promise<Entry> {
    return this.#checks.run(name, async () => {
      const address = addressOf(name);
      const beganMs = performance.now();
      try {
        const description = await (isPlaylist(name)
          ? this.#describePlaylist(name, onTrouble)
          : this.#describeFile(name, onTrouble));
        this.#answerMs = Math.max(1, performance.now() - beganMs);
        return this.#accept(address, description);
      } catch (error) {
        const failure = failureOf(error);
        if (failure === "not-found" || failure === "refused") {
          this.#tokens.withdraw(address);
          if (this.#entries.delete(name)) this.catalogue.delete(name);
        } else this.log.warn({ cause: messageOf(error) }, "could not check a title");
        throw error;
      }
    });
  }

  #accept(address: Address, description: Description): Entry {
    const { version } = description;
    if (address.approved && address.approved !== version) throw notFound(nameOf(address));
    if (!this.#tokens.areIn(address)) return this.#keep(this.#entryOf(nameOf(address), description));
    // A token is approved for the very bytes that it got. One that gets a sign-in page opens only that page.
    const name = nameOf({ file: address.file, query: this.#tokens.without(address.query), approved: version });
    this.#tokens.approve(address, name);
    return this.#keep(this.#entryOf(name, description));
  }

  #keep(entry: Entry): Entry {
    this.#entries.set(entry.title.path, entry);
    // Members of earlier releases would list it for everyone.
    if (!needsToken(entry.title.path)) this.catalogue.set(entry.title);
    return entry;
  }

  /** A title that needs a token is asked for with the latest of its viewers' that still works. */
  async #ask(
    method: "GET" | "HEAD",
    name: string,
    headers: Record<string, string>,
    options: { mayShortcut?: boolean; onTrouble?(): void },
  ): Promise<Answer> {
    const { file, query: own, approved } = addressOf(name);
    const queries = approved ? this.#tokens.queriesFor(name) : [own];
    if (queries.length === 0) throw upstreamFault(file, "the origin has no viewer's token for it");
    let status = 0;
    for (const query of queries) {
      const answer = await this.#server.ask(method, file, headers, { ...options, query });
      ({ status } = answer);
      if (method === "HEAD" || (status !== 401 && status !== 403)) return answer;
      drop(answer);
      if (approved) this.#tokens.withdraw({ file, query }, name);
    }
    throw this.#refusal(file, status);
  }

  #refusal(file: string, status: number): LibraryError {
    if (this.#tokens.areUsed)
      return new LibraryError("refused", `the upstream server refuses ${file} (${status}): it needs a valid token`);
    const { hasCredentials } = this.#server;
    if (status === 401)
      return upstreamFault(file, `it ${hasCredentials ? "refuses the origin's" : "asks for"} credentials (401)`);
    if (hasCredentials)
      return new LibraryError("refused", `the upstream server refuses the origin's credentials for ${file} (403)`);
    // A bucket that may not be listed answers 403 for a key that it lacks.
    return new LibraryError("not-found", `${notFound(file).message}, or the upstream server forbids it`);
  }

  async #describeFile(name: string, onTrouble?: () => void): Promise<Description> {
    const { file } = addressOf(name);
    let answer = await this.#ask("HEAD", name, {}, { onTrouble });
    drop(answer);
    // Some servers refuse HEAD, and some leave the length out of it.
    if (answer.status !== 200 || !extentOf(answer.status, answer.headers)?.total) {
      answer = await this.#ask("GET", name, { range: "bytes=0-0" }, { onTrouble });
      drop(answer);
    }
    const sizeBytes = answer.status === 416 ? 0 : extentOf(checkStatus(file, answer), answer.headers)?.total;
    if (sizeBytes === undefined) throw upstreamFault(file, "it does not say how long the file is");
    const { etag = "", modified = "" } = validatorsOf(answer.headers, this.settings.upstreamValidator);
    return { answer, sizeBytes, version: versionOf(`${sizeBytes}`, etag, modified) };
  }

  async #describePlaylist(name: string, onTrouble?: () => void): Promise<Description> {
    const { file } = addressOf(name);
    const answer = await this.#ask("GET", name, {}, { onTrouble });
    const chunks: Buffer[] = [];
    let sizeBytes = 0;
    for await (const chunk of answer.body) {
      sizeBytes += chunk.length;
      if (sizeBytes > MAX_PLAYLIST_BYTES)
        throw upstreamFault(file, `a playlist has at most ${MAX_PLAYLIST_BYTES} bytes`);
      chunks.push(chunk);
    }
    checkStatus(file, answer);
    const body = Buffer.concat(chunks);
    // A bucket sends a playlist that was stored compressed as it is, whatever we accept.
    const text =
      answer.headers["content-encoding"] === "gzip" ? gunzipSync(body, { maxOutputLength: MAX_PLAYLIST_BYTES }) : body;
    return { answer, sizeBytes: text.length, version: versionOf(text), text };
  }

  #entryOf(name: string, { answer: { headers }, sizeBytes, version, text }: Description): Entry {
    const playlist =
      text &&
      readPlaylist(name, text.toString(), (link) => nameOf({ ...link, query: this.#tokens.without(link.query) }));
    // Each viewer may get a playlist of their own, so it cannot stand for the files that they share.
    if (playlist && !needsToken(name)) this.#trees.learn(name, playlist);
    const reuse = this.#reuseOf(name, headers, playlist?.isLive);
    const validators = validatorsOf(headers, this.settings.upstreamValidator);
    const title = Title.create({
      path: name,
      sizeBytes,
      version,
      ...typeOfFile(addressOf(name).file, headers["content-type"]?.toString()),
      modifiedMs: Math.max(0, Date.parse(validators.modified ?? "") || 0),
      freshness: reuse.freshness,
      tree: this.#trees.treeOf(name),
    });
    if (text) this.#playlists.set(titleKey(title), text);
    const offersRanges = headers["accept-ranges"] === "bytes";
    return { ...reuse, title, validators, offersRanges, checkedMs: performance.now() };
  }

  #reuseOf(name: string, headers: Answer["headers"], isLive = false): Reuse {
    const reuse = reuseOf(isLive ? { "cache-control": "no-store" } : headers, this.settings.rescan);
    if (!this.#tokens.areUsed || needsToken(name) || reuse.freshness === Freshness.UNSTORED) return reuse;
    // The server has approved of a request with no token, which holds no longer than any other approval.
    return { ...reuse, freshness: Freshness.STRICT, freshMs: Math.min(reuse.freshMs, this.#tokens.approvalMs) };
  }
}

function checkStatus(path: string, { status }: Answer): number {
  if (status !== 200 && status !== 206) throw upstreamFault(path, `it answers ${status}`);
  return status;
}
