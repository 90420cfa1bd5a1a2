import { type Library, LibraryError, MAX_INDEX_BYTES } from "@covey/library";
import { ReadIndexRequest } from "@covey/proto";
import { status } from "@grpc/grpc-js";
import { type Fetch, Progress } from "./fetch.ts";
import { fetchInOrder } from "./in-order.ts";
import { LinkSession, SessionLost, type SessionParts } from "./link-session.ts";

/** A member's end of the uplink. It gives exactly the bytes asked for, whatever becomes of connections and packets. */
export class LinkClient {
  #session: LinkSession | undefined;
  #isUnserved = false;
  #isClosed = false;

  constructor(
    private readonly parts: SessionParts,
    /** For an upstream that lacks LinkService. */
    private readonly library: Pick<Library, "readRange" | "readIndex">,
  ) {}

  get rttMs(): number {
    return this.#session?.rttMs ?? 0;
  }

  /** Has a session ready, so that a first byte costs one round trip. Undefined if the upstream serves none. */
  async open(): Promise<LinkSession | undefined> {
    if (this.#isClosed) throw new LibraryError("unavailable", "this member is stopping");
    if (this.#isUnserved) return undefined;
    if (!this.#session || this.#session.lost) this.#session = new LinkSession(this.parts);
    const session = this.#session;
    try {
      await session.opened;
      return session;
    } catch (error) {
      if (((error as Error).cause as { code?: number } | undefined)?.code !== status.UNIMPLEMENTED) throw error;
      this.#isUnserved = true;
      this.parts.feed?.onNews("not offered", 0);
      return undefined;
    }
  }

  /** To be called when the upstream may have been restarted, and so upgraded. */
  askAgain(): void {
    this.#isUnserved = false;
  }

  async fetch(fetch: Fetch): Promise<void> {
    const progress = new Progress(fetch);
    if (progress.missing.isEmpty) return;
    await this.#persist(
      (session) => (session ? session.fetch(progress) : fetchInOrder(this.library, progress)),
      () => progress.receivedBytes,
    );
  }

  /** The request's ranges are ignored. */
  fetchIndex(fetch: Omit<Fetch, "put">): Promise<Buffer> {
    return this.#persist(async (session) => {
      if (!session) return this.library.readIndex(ReadIndexRequest.create(fetch.request));
      const pieces: { position: number; bytes: Buffer }[] = [];
      const put = (position: number, bytes: Buffer): unknown => pieces.push({ position, bytes });
      const progress = new Progress({ ...fetch, request: { ...fetch.request, start: 0, end: MAX_INDEX_BYTES }, put });
      await session.fetch(progress, (size) => {
        if (size > MAX_INDEX_BYTES)
          throw new LibraryError("unplayable", `the index of ${fetch.request.path} is too large`);
        progress.missing.fill(size, MAX_INDEX_BYTES);
      });
      return Buffer.concat(pieces.sort((a, b) => a.position - b.position).map(({ bytes }) => bytes));
    });
  }

  close(): void {
    this.#isClosed = true;
    this.#session?.close(new Error("this member is stopping"));
  }

  /** A session may have died unnoticed while it was idle, so one that breaks is replaced: once, and again after progress. */
  async #persist<T>(attempt: (session: LinkSession | undefined) => Promise<T>, progress = (): number => 0): Promise<T> {
    for (let failedAt: number | undefined; ; failedAt = progress()) {
      const session = await this.open();
      try {
        return await attempt(session);
      } catch (error) {
        if (!(error instanceof SessionLost) || error.failure === "silent" || failedAt === progress()) throw error;
      }
    }
  }
}
