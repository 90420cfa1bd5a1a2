import { failureOf, LibraryError, titleKey } from "@covey/library";
import type { Title } from "@covey/proto";
import { messageOf, SingleFlight } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { differ, extentOf, type Validators, validatorsOf } from "./headers.ts";
import { Spool } from "./spool.ts";
import { type Answer, drop, upstreamFault, type WebServer } from "./web-server.ts";

const MAX_SPOOLS = 64;
const SPOOL_BYTES = 8 * 1024 ** 3;

/** One version of a file on the server. */
export interface RemoteFile {
  readonly key: string;
  readonly sizeBytes: number;
  /** Whether the server honours ranges of it, or is sending it whole, or has yet to show which. */
  access(): "ranges" | "spooled" | "untried";
  read(start: number, end: number): AsyncIterable<Buffer>;
}

/** What the server has said of a file, and how to ask for some of it. */
export interface Remote {
  validators: Validators;
  /** The server's word saves a round trip, and is taken until it has once ignored a range. */
  offersRanges: boolean;
  get(range: string): Promise<Answer>;
}

export const FARM_HINT = "if the server's nodes disagree on ETag or Last-Modified, set --upstream-validator";

/** Reads ranges of exactly one version from a server, and trusts nothing that the server has not spelled out. */
export class RangeReader {
  /** Files that the server sent whole when asked for a range. The latest is kept whatever its size. */
  readonly #spools = new LRUCache<string, Spool>({
    max: MAX_SPOOLS,
    maxSize: SPOOL_BYTES,
    dispose: (spool) => spool.discard(),
  });
  /** Until a range of a title has been honoured, its requests go one at a time, lest each begin a download. */
  readonly #firstRequests = new SingleFlight<unknown>();
  readonly #honoured = new LRUCache<string, true>({ max: 10_000 });
  #hasIgnoredRange = false;

  constructor(
    private readonly server: WebServer,
    private readonly spoolFolder: string | undefined,
  ) {}

  fileOf(title: Title, remote: Remote): RemoteFile {
    const key = titleKey(title);
    if (remote.offersRanges && !this.#hasIgnoredRange) this.#honoured.set(key, true);
    return {
      key,
      sizeBytes: title.sizeBytes,
      access: () => (this.#spoolOf(key) ? "spooled" : this.#honoured.has(key) ? "ranges" : "untried"),
      read: (start, end) => this.#read(title, remote, start, end),
    };
  }

  close(): void {
    this.#spools.clear();
  }

  #spoolOf(key: string): Spool | undefined {
    const spool = this.#spools.get(key);
    return spool?.failure ? undefined : spool;
  }

  async *#read(title: Title, remote: Remote, start: number, end: number): AsyncGenerator<Buffer> {
    for (let at = start, patience = this.server.patience(); at < end; ) {
      const before = at;
      const chunks = await this.#open(title, remote, at, end);
      try {
        for await (const chunk of chunks) {
          at += chunk.length;
          yield chunk;
        }
        if (at === before) throw new Error("it sent no bytes");
      } catch (error) {
        if (failureOf(error)) throw error;
        if (at > before) patience = this.server.patience();
        if (!(await patience.allowsRetry(error))) throw upstreamFault(title.path, messageOf(error));
      }
    }
  }

  /** Some or all of a range, from its start. */
  async #open(title: Title, remote: Remote, start: number, end: number): Promise<AsyncIterable<Buffer>> {
    const key = titleKey(title);
    const spool = this.#spoolOf(key);
    if (spool) return spool.read(start, end);
    if (this.#honoured.get(key)) return this.#request(title, remote, start, end);
    let mine: Promise<AsyncIterable<Buffer>> | undefined;
    await this.#firstRequests.run(key, () => {
      mine = this.#request(title, remote, start, end);
      return mine;
    });
    return mine ?? this.#open(title, remote, start, end);
  }

  async #request(title: Title, remote: Remote, start: number, end: number): Promise<AsyncIterable<Buffer>> {
    const { path, sizeBytes } = title;
    const answer = await remote.get(`bytes=${start}-${end - 1}`);
    const whole = { start: 0, end: sizeBytes, total: sizeBytes };
    const extent = extentOf(answer.status, answer.headers) ?? (answer.status === 200 ? whole : undefined);
    const refuse = (error: Error): never => {
      drop(answer);
      throw error;
    };

    if (answer.status !== 200 && answer.status !== 206 && answer.status !== 416)
      refuse(upstreamFault(path, `it answers ${answer.status}`));
    if (answer.status === 416 || (extent?.total ?? sizeBytes) !== sizeBytes)
      refuse(new LibraryError("replaced", `${path} has been replaced`));
    if (differ(remote.validators, validatorsOf(answer.headers)))
      refuse(new LibraryError("replaced", `${path} has been replaced; ${FARM_HINT}`));
    if (!extent || extent.start > start || extent.end <= start)
      return refuse(upstreamFault(path, "it sent other bytes than were asked for"));
    if (!/^(identity)?$/i.test(`${answer.headers["content-encoding"] ?? ""}`))
      refuse(upstreamFault(path, "it compresses the file unasked"));
    if (Number(answer.headers["content-length"] ?? extent.end - extent.start) !== extent.end - extent.start) {
      refuse(upstreamFault(path, "its Content-Length and Content-Range disagree"));
    }

    const isUnstated = extent === whole;
    if (!isUnstated && (extent.end - extent.start < sizeBytes || end - start === sizeBytes)) {
      this.#honoured.set(titleKey(title), true);
      return slice(answer, start - extent.start, Math.min(end, extent.end) - extent.start);
    }
    this.#honoured.delete(titleKey(title));
    this.#hasIgnoredRange = true;
    const begun = this.#spoolOf(titleKey(title));
    if (begun) {
      drop(answer);
      return begun.read(start, end);
    }
    // A body of unstated length may be only the range, labelled as the whole, until it has run past the range's length.
    const proofBytes = isUnstated ? Math.min(sizeBytes, end - start + 1) : 0;
    const spool = new Spool(answer.body, sizeBytes, proofBytes, this.spoolFolder);
    this.#spools.set(titleKey(title), spool, { size: Math.min(SPOOL_BYTES, sizeBytes) });
    return spool.read(start, end);
  }
}

async function* slice({ body }: Answer, from: number, to: number): AsyncGenerator<Buffer> {
  let at = 0;
  for await (const chunk of body) {
    if (at >= to) return;
    if (at + chunk.length > from) yield chunk.subarray(Math.max(0, from - at), to - at);
    at += chunk.length;
  }
}
