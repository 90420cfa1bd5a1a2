import { randomUUID } from "node:crypto";
import { mkdir, readFile, rm } from "node:fs/promises";
import { extname, resolve } from "node:path";
import { LibraryError, notFound, thumbnailAt, thumbnailName, titleKey } from "@covey/library";
import { readCoverArt } from "@covey/media";
import { Title, TitleKind } from "@covey/proto";
import { type Log, messageOf, SingleFlight, Slots } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import { DerivedSource } from "./derived-source.ts";
import { inputOf, runConfined } from "./renditions/ffmpeg.ts";
import { probe } from "./renditions/probe.ts";
import { bytesOf, type Source } from "./source.ts";

const KEPT_BYTES = 32 * 1024 * 1024;
const MAX_COVER_BYTES = 512 * 1024;
const MAX_WAITING = 64;
const TIMEOUT_MS = 60_000;
/** ffmpeg may be installed meanwhile, or a disk come back. */
const RETRY_MS = 10 * 60_000;
/** A frame this far into a film is past its opening titles. */
const [SHARE_OF_LENGTH, MOST_SECONDS] = [0.2, 300];
/** Named outright, because by extension ffmpeg would take a picture's name for a pattern of names. */
const PICTURE_FORMATS: Record<string, string> = {
  ".jpg": "jpeg_pipe",
  ".jpeg": "jpeg_pipe",
  ".png": "png_pipe",
  ".webp": "webp_pipe",
};
const SCALE = "scale=iw*sar:ih,scale='min(480,iw)':'min(360,ih)':force_original_aspect_ratio=decrease,setsar=1";
const JPEG = ["-vf", SCALE, ..."-frames:v 1 -pix_fmt yuvj420p -c:v mjpeg -q:v 7 -bitexact -f mjpeg".split(" ")];

interface Files {
  source: Source;
  fileOf?(title: Title): string | undefined;
}

/** Serves a small JPEG of a poster, or of a film's cover art or else one of its frames, as a title of its own. */
export class Thumbnails extends DerivedSource {
  /** Empty for a file that gives no picture. */
  readonly #made = new LRUCache<string, Buffer>({
    maxSize: KEPT_BYTES,
    sizeCalculation: (bytes) => 1024 + bytes.length,
  });
  readonly #making = new SingleFlight<Buffer>();
  readonly #slots = new Slots(2);
  #waiting = 0;

  constructor(
    private readonly files: Files,
    private readonly dataDir: string,
    private readonly context: { log: Log; signal: AbortSignal },
  ) {
    super();
  }

  /** Only of files on this machine: to take a frame from another server's film might fetch all of it. */
  protected async find(path: string): Promise<{ title: Title; bytes: Buffer }> {
    const listed = this.files.source.catalogue.get(thumbnailAt(path) ?? "");
    const file = listed && this.files.fileOf?.(listed);
    if (!listed || !file) throw notFound(path);
    const { title: original } = await this.files.source.lookUp(listed.path);
    const key = titleKey(original);
    const bytes = this.#made.get(key) ?? (await this.#making.run(key, () => this.#makeInTurn(original, file)));
    if (bytes.length === 0) throw notFound(path);
    const contentType = bytes.toString("latin1", 1, 4) === "PNG" ? "image/png" : "image/jpeg";
    const about = { sizeBytes: bytes.length, modifiedMs: original.modifiedMs, contentType };
    return { title: Title.create({ ...thumbnailName(original), ...about, kind: TitleKind.FILE }), bytes };
  }

  async #makeInTurn(original: Title, file: string): Promise<Buffer> {
    if (this.#waiting >= MAX_WAITING) throw new LibraryError("unavailable", "too many thumbnails are being made");
    this.#waiting++;
    const bytes = await this.#slots
      .run(() => this.#make(file).catch((error) => this.#coverAsItIs(original, error)))
      .catch((error) => {
        this.context.log.debug({ path: original.path, cause: messageOf(error) }, "cannot make a thumbnail");
        return Buffer.alloc(0);
      });
    this.#waiting--;
    this.#made.set(titleKey(original), bytes, { ttl: bytes.length > 0 ? 0 : RETRY_MS });
    return bytes;
  }

  /** For an origin that has no ffmpeg. */
  async #coverAsItIs(original: Title, ffmpegError: unknown): Promise<Buffer> {
    const cover = original.kind === TitleKind.MP4 && (await readCoverArt(bytesOf(this.files.source, original)));
    if (!cover || cover.length > MAX_COVER_BYTES) throw ffmpegError;
    // A copy, so that the rest of the movie's header is not kept.
    return Buffer.from(cover);
  }

  async #make(file: string): Promise<Buffer> {
    const { signal } = this.context;
    const folder = resolve(this.dataDir, "thumbnails");
    const output = resolve(folder, randomUUID());
    await mkdir(folder, { recursive: true });
    try {
      for (const input of await inputsFor(file, signal)) {
        const args = ["-threads", "1", ...input, ...JPEG, `file:${output}`];
        const bytes = await runConfined("ffmpeg", ["-y", ...args], { timeoutMs: TIMEOUT_MS, signal })
          .then(() => readFile(output))
          .catch(() => undefined);
        if (bytes?.length) return bytes;
      }
      throw new Error("ffmpeg finds no picture in it");
    } finally {
      await rm(output, { force: true });
    }
  }
}

/** ffmpeg's options for each picture that a file may give, best first. */
async function inputsFor(file: string, signal: AbortSignal): Promise<string[][]> {
  const format = PICTURE_FORMATS[extname(file).toLowerCase()];
  if (format) return [["-f", format, ...inputOf(file, format)]];
  const { cover, picture, durationSeconds } = await probe(file, signal);
  const stream = (index: number): string[] => [...inputOf(file), "-map", `0:${index}`];
  // The key frame before that time, so that one frame is decoded.
  const seek = ["-noaccurate_seek", "-ss", Math.min(MOST_SECONDS, SHARE_OF_LENGTH * durationSeconds).toFixed(3)];
  return [
    ...(cover === undefined ? [] : [stream(cover)]),
    ...(picture ? [[...seek, ...stream(picture.stream), "-vsync", "passthrough"], stream(picture.stream)] : []),
  ];
}
