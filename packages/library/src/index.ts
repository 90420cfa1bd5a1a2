export { Catalogue } from "./catalogue.ts";
export { LibraryClient } from "./client.ts";
export { type Failure, failureOf, fromStatus, LibraryError, toStatus } from "./errors.ts";
export { CHUNK_BYTES, type Found, type Library, MAX_INDEX_BYTES, type Requester } from "./library.ts";
export { isLive, type LiveChannel, LiveChannels } from "./live-channels.ts";
export { blockKey, checkPath, decodePath, encodePath, isIndexed, notFound, titleKey, unitOf } from "./paths.ts";
export { bytesIn, cutIntoBlocks, locate, rangesOf, spanOf, withRanges } from "./ranges.ts";
export { addLibraryService, checkRange, unary } from "./server.ts";
