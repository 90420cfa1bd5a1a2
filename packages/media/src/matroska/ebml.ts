import { checkLimit } from "../mp4/limits.ts";
import { MediaError } from "../mp4/media-error.ts";

/** The elements that give a file its shape (RFC 8794 and RFC 9559). Each reader names the ones inside its own. */
export const ID = {
  ebml: 0x1a45dfa3,
  segment: 0x18538067,
  seekHead: 0x114d9b74,
  info: 0x1549a966,
  tracks: 0x1654ae6b,
  cluster: 0x1f43b675,
  cues: 0x1c53bb6b,
  attachments: 0x1941a469,
  chapters: 0x1043a770,
  tags: 0x1254c367,
  timestamp: 0xe7,
  void: 0xec,
  crc: 0xbf,
} as const;

export const MAX_ELEMENT_HEADER_BYTES = 12;
const MAX_TEXT_BYTES = 4096;

/** Where an element lies. `end` is Infinity if its size is unknown, as in a live recording. */
export interface Element {
  id: number;
  start: number;
  bodyStart: number;
  end: number;
}

export function malformed(message: string): MediaError {
  return new MediaError("malformed", message);
}

/** How long the variable-length integer is that begins with this byte; 9 if none does. */
export function vintLength(first: number): number {
  return Math.clz32(first) - 23;
}

export function vintValue(bytes: Buffer, at: number, length: number): number {
  let value = bytes[at] & (0xff >> length);
  for (let i = 1; i < length; i++) value = value * 256 + bytes[at + i];
  return value;
}

/** The element whose header is at `at`, if that is a whole header. `base` is added to its positions. */
export function elementAt(bytes: Buffer, at: number, base = 0): Element | undefined {
  const idLength = vintLength(bytes[at] ?? 0);
  const sizeAt = at + idLength;
  const sizeLength = vintLength(bytes[sizeAt] ?? 0);
  const bodyAt = sizeAt + sizeLength;
  if (idLength > 4 || sizeLength > 8 || bodyAt > bytes.length) return undefined;
  let isUnknown = (bytes[sizeAt] & (0xff >> sizeLength)) === 0xff >> sizeLength;
  for (let i = sizeAt + 1; isUnknown && i < bodyAt; i++) isUnknown = bytes[i] === 0xff;
  const size = isUnknown ? Number.POSITIVE_INFINITY : vintValue(bytes, sizeAt, sizeLength);
  return { id: bytes.readUIntBE(at, idLength), start: base + at, bodyStart: base + bodyAt, end: base + bodyAt + size };
}

export function unsignedOf(body: Buffer): number {
  if (body.length > 8) throw malformed("a number is longer than 8 bytes");
  return body.reduce((value, byte) => value * 256 + byte, 0);
}

/** The children of a master element that is in memory. Damage is a MediaError that names `subject`. */
export class Master {
  readonly #children: Element[] = [];

  constructor(
    private readonly body: Buffer,
    private readonly subject: string,
  ) {
    for (let at = 0; at < body.length; ) {
      const child = elementAt(body, at);
      if (!child || child.end > body.length) throw malformed(`an element does not fit inside ${subject}`);
      checkLimit("elements inside one element", this.#children.push(child));
      at = child.end;
    }
  }

  find(id: number): Element | undefined {
    return this.#children.find((child) => child.id === id);
  }

  bytes(id: number): Buffer | undefined {
    const child = this.find(id);
    return child && this.#bodyOf(child);
  }

  /** One at a time, since a list may be long. */
  *masters(id: number): Generator<Master> {
    for (const child of this.#children) if (child.id === id) yield new Master(this.#bodyOf(child), this.subject);
  }

  /** Empty if there is none, so that its children take their defaults. */
  master(id: number): Master {
    return new Master(this.bytes(id) ?? Buffer.alloc(0), this.subject);
  }

  unsigned(id: number): number | undefined {
    const body = this.bytes(id);
    return body?.length ? unsignedOf(body) : undefined;
  }

  float(id: number): number | undefined {
    const body = this.bytes(id);
    const value = body?.length === 4 ? body.readFloatBE() : body?.length === 8 ? body.readDoubleBE() : undefined;
    return Number.isFinite(value) ? value : undefined;
  }

  text(id: number): string | undefined {
    return this.bytes(id)?.toString("utf8", 0, MAX_TEXT_BYTES).split("\0")[0].trim() || undefined;
  }

  #bodyOf({ bodyStart, end }: Element): Buffer {
    return this.body.subarray(bodyStart, end);
  }
}
