import { isIndexed, isMatroska, LibraryError } from "@covey/library";
import { MediaError, matroskaOutline, mp4Outline, type Outline } from "@covey/media";
import type { Title } from "@covey/proto";
import type { Source } from "../source.ts";

/** However a file is laid out or damaged, describing it costs no more than this. */
const MAX_BYTES = 8 * 1024 * 1024;
const MAX_READS = 500;

/** What a film on a server says about itself, from as few of its bytes as will do. It builds no index. */
export async function remoteOutline(source: Source, title: Title): Promise<Outline | undefined> {
  if (!isIndexed(title)) return undefined;
  let [bytes, reads] = [0, 0];
  const read = async (offset: number, length: number): Promise<Buffer> => {
    bytes += length;
    if (bytes > MAX_BYTES || ++reads > MAX_READS) throw new MediaError("malformed", "its headers are too scattered");
    const chunks: Buffer[] = [];
    for await (const chunk of source.read(title, offset, offset + length)) chunks.push(chunk);
    return Buffer.concat(chunks);
  };
  try {
    return await (isMatroska(title) ? matroskaOutline : mp4Outline)({ size: title.sizeBytes, read });
  } catch (error) {
    throw error instanceof MediaError ? new LibraryError("unplayable", `${title.path}: ${error.message}`) : error;
  }
}
