import { HashRangesRequest, type HashRangesResponse } from "@covey/proto";
import { LibraryError } from "../errors.ts";
import { bytesIn } from "../ranges.ts";
import { rollingChecksum, strongHash } from "./checksums.ts";
import { HashQueue } from "./hash-queue.ts";

export const MAX_HASHED = { pieces: 4096, bytes: 64 * 1024 * 1024 };

interface Range {
  start: number;
  end: number;
}

/** The bytes of the title that a request names. */
export interface Hashable {
  read(range: Range): AsyncIterable<Buffer>;
  readIndex(): Promise<Buffer>;
}

export function hashRequest(fields: Partial<HashRangesRequest>, pieces: readonly Range[]): HashRangesRequest {
  return HashRangesRequest.create({ ...fields, bounds: pieces.flatMap(({ start, end }) => [start, end]) });
}

export function piecesOf({ bounds }: HashRangesRequest): Range[] {
  const pieces = Array.from({ length: bounds.length >> 1 }, (_, i) => ({
    start: bounds[2 * i],
    end: bounds[2 * i + 1],
  }));
  if (
    pieces.length > MAX_HASHED.pieces ||
    bytesIn(pieces) > MAX_HASHED.bytes ||
    pieces.some(({ start, end }) => start >= end)
  )
    throw new LibraryError(
      "bad-request",
      `at most ${MAX_HASHED.pieces} pieces and ${MAX_HASHED.bytes} bytes are hashed at once, and no empty piece`,
    );
  return pieces;
}

/** Answers HashRanges, within each site's limit. */
export class Hasher {
  readonly #queue = new HashQueue();

  hash(request: HashRangesRequest, title: Hashable): Promise<HashRangesResponse> {
    const pieces = piecesOf(request);
    return this.#queue.run(request.site, request.urgency, bytesIn(pieces), async () => {
      if (request.isIndex) return { hashes: [strongHash(await title.readIndex())], rolling: [] };
      const response: HashRangesResponse = { hashes: [], rolling: [] };
      for await (const parts of readPieces(title, pieces)) {
        response.hashes.push(strongHash(...parts));
        if (request.wantsRolling) response.rolling.push(parts.reduce((sum, bytes) => rollingChecksum(bytes, sum), 0));
      }
      return response;
    });
  }
}

/** Each piece's bytes, with one read for each run of pieces that lie end to end. */
async function* readPieces(title: Hashable, pieces: readonly Range[]): AsyncGenerator<Buffer[]> {
  for (let next = 0; next < pieces.length; ) {
    let last = next;
    while (pieces[last + 1]?.start === pieces[last].end) last++;
    let [at, parts]: [number, Buffer[]] = [pieces[next].start, []];
    for await (let bytes of title.read({ start: at, end: pieces[last].end })) {
      while (bytes.length > 0) {
        const part = bytes.subarray(0, pieces[next].end - at);
        parts.push(part);
        [at, bytes] = [at + part.length, bytes.subarray(part.length)];
        if (at < pieces[next].end) continue;
        yield parts;
        [next, parts] = [next + 1, []];
      }
    }
    if (next <= last) throw new LibraryError("unavailable", "the title ended early");
  }
}
