import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { mkdir, readFile, stat } from "node:fs/promises";
import { join } from "node:path";
import { Catalogue, checkPath, type Found, LibraryError, LiveChannels, notFound } from "@covey/library";
import { decodeIndex, encodeIndex } from "@covey/media";
import { Title, TitleKind, type WatchLiveResponse } from "@covey/proto";
import { isUnreadable, type Lifetime, type Log, messageOf, replaceFile, UsageError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import type { Source } from "../source.ts";
import type { Server } from "./dial.ts";
import { pullLive } from "./live.ts";
import { Pull } from "./pull.ts";
import { Recorder } from "./recorder.ts";

const RETRY_MS = 2000;

type SourceSettings = Pick<Settings<"origin">, "source" | "sourceCa" | "dataDir" | "upstreamTimeout">;

/** The titles that come from other RTSP servers. Stored ones are recorded as soon as their servers answer. */
export class RtspSources implements Source {
  readonly catalogue = new Catalogue();
  readonly channels = new LiveChannels();
  readonly #urls: ReadonlyMap<string, URL>;

  private constructor(
    private readonly settings: SourceSettings,
    private readonly log: Log,
  ) {
    this.#urls = settings.source ?? new Map();
  }

  static async start(settings: SourceSettings, life: Lifetime, log: Log): Promise<RtspSources> {
    const sources = new RtspSources(settings, log);
    life.own(sources.channels);
    for (const path of sources.#urls.keys()) {
      try {
        checkPath(path);
      } catch (error) {
        throw new UsageError(`--source: ${messageOf(error)}`);
      }
      // Until its server says that it is live, each viewer is simply passed through.
      await sources.#publishRecording(path).catch((error) => {
        if (isUnreadable(error)) log.error({ path, cause: messageOf(error) }, "cannot read the recording; it is kept");
        sources.#publish(path, TitleKind.UNRECORDED);
      });
      life.repeat(`taking ${path} from its RTSP server`, RETRY_MS, (signal) => sources.#prepare(path, signal));
    }
    return sources;
  }

  async lookUp(path: string): Promise<Found> {
    const title = this.catalogue.get(path);
    if (!title) throw notFound(path);
    return { title, freshMs: 0 };
  }

  async *read({ path }: Title, start: number, end: number): AsyncGenerator<Buffer> {
    if (start < end) yield* createReadStream(this.#file(path, "packets"), { start, end: end - 1 });
  }

  async readIndex({ path, kind }: Title): Promise<Buffer> {
    if (kind !== TitleKind.RECORDING) throw new LibraryError("unplayable", `${path} plays over RTSP only`);
    return readFile(this.#file(path, "index"));
  }

  async *watch(path: string, signal: AbortSignal): AsyncGenerator<WatchLiveResponse> {
    const { title } = await this.lookUp(path);
    const options = { path, server: this.#server(path), log: this.log };
    yield* this.channels
      .open(title, (stop) => pullLive({ ...options, reconnects: title.kind === TitleKind.LIVE }, stop))
      .follow(signal);
  }

  async #prepare(path: string, signal: AbortSignal): Promise<void> {
    if (this.catalogue.get(path)?.kind !== TitleKind.UNRECORDED) return;
    const server = this.#server(path);
    const pull = await Pull.describe(server, signal);
    pull.close();
    if (pull.description.durationSeconds === undefined) {
      this.log.info({ path }, "found a live source");
      return this.#publish(path, TitleKind.LIVE);
    }

    try {
      await this.#publishRecording(path);
      return this.log.info({ path }, "can read the recording again");
    } catch (error) {
      // Only a recording that is missing or damaged is made again.
      if (isUnreadable(error)) throw error;
    }
    await mkdir(join(this.settings.dataDir, "recordings"), { recursive: true });
    const index = await Recorder.record(this.#file(path, "packets"), {
      server,
      signal,
      log: this.log.child({ path }),
    });
    // The index comes last, so a recording that has one is whole.
    await replaceFile(this.#file(path, "index"), [await encodeIndex(index)]);
    await this.#publishRecording(path);
    this.log.info({ path, seconds: index.durationSeconds }, "recorded");
  }

  #server(path: string): Server {
    return { url: this.#urls.get(path) as URL, timeoutMs: this.settings.upstreamTimeout, ca: this.settings.sourceCa };
  }

  async #publishRecording(path: string): Promise<void> {
    const [index, { size, mtimeMs }] = await Promise.all([
      readFile(this.#file(path, "index")),
      stat(this.#file(path, "packets")),
    ]);
    const { tracks } = await decodeIndex(index);
    if (size !== tracks.reduce((sum, { samples }) => samples.sizes.reduce((bytes, more) => bytes + more, sum), 0))
      throw new Error("the recording is cut short");
    const version = createHash("sha256").update(index).update(`${mtimeMs}`).digest("base64url").slice(0, 16);
    this.#publish(path, TitleKind.RECORDING, { version, sizeBytes: size, modifiedMs: Math.floor(mtimeMs) });
  }

  #publish(path: string, kind: TitleKind, more: Partial<Title> = {}): void {
    this.catalogue.set(
      Title.create({ path, kind, version: `rtsp-${kind}`, contentType: "application/octet-stream", ...more }),
    );
  }

  /** Named by the URL without its credentials, so a new password keeps the recording. */
  #file(path: string, extension: "packets" | "index"): string {
    const { host, pathname, search } = this.#urls.get(path) as URL;
    const name = createHash("sha256").update(`${path}\0${host}${pathname}${search}`).digest("hex").slice(0, 32);
    return join(this.settings.dataDir, "recordings", `${name}.${extension}`);
  }
}
