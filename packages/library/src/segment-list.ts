import { createHash } from "node:crypto";
import { Title } from "@covey/proto";

/** A row has a file's number, how many digits write it, its size, its modification time and its version. */
const [NUMBER, DIGITS, SIZE, MODIFIED, VERSION, ROW_BYTES] = [0, 8, 9, 13, 21, 29];
const NUMBERED = /(?<!\d)(\d{1,15})([^\d/]*\.\w+)$/;
/** No path has this in it, so no file can be mistaken for a series. */
const GAP = "//";

/** A longer series stays in the catalogue file by file. */
export const MAX_SEGMENTS = 1_000_000;
export const MAX_LIST_BYTES = MAX_SEGMENTS * ROW_BYTES + 64 * 1024;

/** The version has 16 hexadecimal digits. */
export type Segment = Pick<Title, "path" | "version" | "sizeBytes" | "modifiedMs">;

/** A series is the files whose names differ only in their last number: `a/v12.ts` is of `a/v//.ts`. */
export function seriesOf(path: string): { series: string; number: number; digits: number } | undefined {
  const match = NUMBERED.exec(path);
  if (!match) return undefined;
  return { series: path.slice(0, match.index) + GAP + match[2], number: Number(match[1]), digits: match[1].length };
}

export function isSeries(path: string): boolean {
  return path.includes(GAP);
}

/** The segments of one series of a ready-made tree, as a table in the order of their numbers. It never changes. */
export class SegmentList {
  readonly #prefix: string;
  readonly #suffix: string;
  #offsets: Float64Array | undefined;

  private constructor(
    /** What stands for all of them in a catalogue. Its version is a hash of the list. */
    readonly entry: Title,
    private readonly rows: Buffer,
  ) {
    const gap = entry.path.lastIndexOf(GAP);
    [this.#prefix, this.#suffix] = [entry.path.slice(0, gap), entry.path.slice(gap + GAP.length)];
  }

  /** `common` names the series, and has what its segments share. */
  static of(common: Pick<Title, "path" | "tree" | "kind" | "contentType">, segments: readonly Segment[]): SegmentList {
    const sorted = segments
      .map((segment) => ({ segment, place: seriesOf(segment.path) ?? { number: 0, digits: 0 } }))
      .sort((a, b) => a.place.number - b.place.number || a.place.digits - b.place.digits);
    const rows = Buffer.alloc(sorted.length * ROW_BYTES);
    let sizeBytes = 0;
    for (const [row, { segment, place }] of sorted.entries()) {
      const at = row * ROW_BYTES;
      rows.writeDoubleBE(place.number, at + NUMBER);
      rows.writeUInt8(place.digits, at + DIGITS);
      rows.writeUInt32BE(segment.sizeBytes, at + SIZE);
      rows.writeDoubleBE(segment.modifiedMs, at + MODIFIED);
      rows.write(segment.version, at + VERSION, ROW_BYTES - VERSION, "hex");
      sizeBytes += segment.sizeBytes;
    }
    const { path, tree, kind, contentType } = common;
    const entry = Title.create({ path, tree, kind, contentType, sizeBytes, segmentCount: sorted.length });
    return new SegmentList({ ...entry, version: hashOf(entry, rows) }, rows);
  }

  /** Undefined if the bytes are damaged. */
  static decode(bytes: Buffer): SegmentList | undefined {
    try {
      const rowsAt = 4 + bytes.readUInt32BE(0);
      const [entry, rows] = [Title.decode(bytes.subarray(4, rowsAt)), bytes.subarray(rowsAt)];
      const isSound = bytes.length === rowsAt + entry.segmentCount * ROW_BYTES && entry.version === hashOf(entry, rows);
      return isSound ? new SegmentList(entry, rows) : undefined;
    } catch {
      return undefined;
    }
  }

  encode(): Buffer {
    const entry = Title.encode(this.entry).finish();
    const length = Buffer.alloc(4);
    length.writeUInt32BE(entry.length);
    return Buffer.concat([length, entry, this.rows]);
  }

  get length(): number {
    return this.entry.segmentCount;
  }

  get memoryBytes(): number {
    return 1024 + this.rows.length;
  }

  /** -1 if the path is not in the list. */
  rowOf(path: string): number {
    const place = seriesOf(path);
    if (place?.series !== this.entry.path) return -1;
    for (let [low, high] = [0, this.length]; low < high; ) {
      const row = (low + high) >>> 1;
      const at = row * ROW_BYTES;
      const order = this.rows.readDoubleBE(at + NUMBER) - place.number || this.rows[at + DIGITS] - place.digits;
      if (order === 0) return row;
      if (order < 0) low = row + 1;
      else high = row;
    }
    return -1;
  }

  get(path: string): Title | undefined {
    const row = this.rowOf(path);
    return row < 0 ? undefined : this.at(row);
  }

  versionOf(path: string): string | undefined {
    const row = this.rowOf(path);
    return row < 0 ? undefined : this.#versionAt(row);
  }

  at(row: number): Title {
    const [{ rows }, at] = [this, row * ROW_BYTES];
    return {
      ...this.entry,
      path: this.#prefix + `${rows.readDoubleBE(at + NUMBER)}`.padStart(rows[at + DIGITS], "0") + this.#suffix,
      version: this.#versionAt(row),
      sizeBytes: rows.readUInt32BE(at + SIZE),
      modifiedMs: rows.readDoubleBE(at + MODIFIED),
      segmentCount: 0,
    };
  }

  *[Symbol.iterator](): Generator<Title> {
    for (let row = 0; row < this.length; row++) yield this.at(row);
  }

  /** The size of the segments before a row. */
  bytesBefore(row: number): number {
    if (!this.#offsets) {
      this.#offsets = new Float64Array(this.length + 1);
      for (let i = 0; i < this.length; i++)
        this.#offsets[i + 1] = this.#offsets[i] + this.rows.readUInt32BE(i * ROW_BYTES + SIZE);
    }
    return this.#offsets[row];
  }

  #versionAt(row: number): string {
    return this.rows.toString("hex", row * ROW_BYTES + VERSION, (row + 1) * ROW_BYTES);
  }
}

/** The paths at which two lists of one series differ, each with what it had and has. */
export function* changesBetween(
  old: SegmentList | undefined,
  list: SegmentList | undefined,
): Generator<{ path: string; before?: Title; after?: Title }> {
  for (const after of list ?? []) {
    const before = old?.get(after.path);
    if (before?.version !== after.version || before.tree !== after.tree) yield { path: after.path, before, after };
  }
  for (const before of old ?? []) if (!list || list.rowOf(before.path) < 0) yield { path: before.path, before };
}

function hashOf(entry: Title, rows: Buffer): string {
  const bare = Title.encode({ ...entry, version: "" }).finish();
  return createHash("sha256").update(bare).update(rows).digest("hex").slice(0, 16);
}
