export { Catalogue } from "./catalogue.ts";
export { LibraryClient } from "./client.ts";
export { type Failure, failureOf, LibraryError } from "./errors.ts";
export { CHUNK_BYTES, type Found, type Library } from "./library.ts";
export { checkPath, decodePath, encodePath, notFound, titleKey, unitOf } from "./paths.ts";
export { addLibraryService, checkRange } from "./server.ts";
