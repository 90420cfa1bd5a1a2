import { promisify } from "node:util";
import { brotliCompress, brotliDecompress, constants } from "node:zlib";
import { WatchCatalogueResponse } from "@covey/proto";

const LEAST_PACKED_BYTES = 1024;
const MAX_UNPACKED_BYTES = 64 * 1024 * 1024;
/** The default takes a hundred times as long. */
const QUALITY = 4;

/** grpc-js compresses nothing that a server sends, so a watch does it for itself. */
export async function* packed(feed: AsyncIterable<WatchCatalogueResponse>): AsyncGenerator<WatchCatalogueResponse> {
  for await (const message of feed) {
    const bytes = WatchCatalogueResponse.encode(message).finish();
    if (bytes.length < LEAST_PACKED_BYTES || bytes.length > MAX_UNPACKED_BYTES) yield message;
    else yield WatchCatalogueResponse.create({ packed: await compress(bytes) });
  }
}

export async function unpack(message: WatchCatalogueResponse): Promise<WatchCatalogueResponse> {
  if (message.packed.length === 0) return message;
  return WatchCatalogueResponse.decode(await decompress(message.packed));
}

export function compress(bytes: Uint8Array): Promise<Buffer> {
  return promisify(brotliCompress)(bytes, { params: { [constants.BROTLI_PARAM_QUALITY]: QUALITY } });
}

export function decompress(bytes: Buffer): Promise<Buffer> {
  return promisify(brotliDecompress)(bytes, { maxOutputLength: MAX_UNPACKED_BYTES });
}
