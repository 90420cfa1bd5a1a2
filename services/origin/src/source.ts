import type { Catalogue, Found, Requester } from "@covey/library";
import type { ByteSource } from "@covey/media";
import type { Title } from "@covey/proto";

export interface ReadOptions {
  isForIndex?: boolean;
  /** Aborts when nobody wants the rest. */
  signal?: AbortSignal;
  /** Without one, the bytes are due at once. */
  requester?: Requester;
}

/** Where an origin's titles come from. Its failures are LibraryErrors. */
export interface Source {
  readonly catalogue: Catalogue;
  /** Looks at a title afresh and brings the catalogue up to date with what it finds. */
  lookUp(path: string): Promise<Found>;
  /** Bytes of exactly this version, from `start` up to `end`. */
  read(title: Title, start: number, end: number, options?: ReadOptions): AsyncIterable<Buffer>;
}

export async function readWhole(source: Source, title: Title, start: number, end: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  for await (const chunk of source.read(title, start, end, { isForIndex: true })) chunks.push(chunk);
  return Buffer.concat(chunks);
}

export function bytesOf(source: Source, title: Title): ByteSource {
  return { size: title.sizeBytes, read: (offset, length) => readWhole(source, title, offset, offset + length) };
}
