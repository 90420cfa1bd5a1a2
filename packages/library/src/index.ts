export { Catalogue } from "./catalogue.ts";
export { expandedFeed } from "./catalogue-expansion.ts";
export { CatalogueWatch } from "./catalogue-watch.ts";
export { LibraryClient } from "./client.ts";
export { type Failure, failureOf, fromStatus, LibraryError, toStatus } from "./errors.ts";
export { RollingSearch, rollingChecksum, strongHash } from "./hashes/checksums.ts";
export { Hasher, hashRequest, MAX_HASHED, piecesOf } from "./hashes/hasher.ts";
export { CHUNK_BYTES, type Found, type Library, MAX_INDEX_BYTES, type Requester } from "./library.ts";
export { isLive, type LiveChannel, LiveChannels } from "./live-channels.ts";
export {
  blockKey,
  checkPath,
  decodePath,
  encodePath,
  folderOf,
  isCostlyToIndex,
  isIndexed,
  isMatroska,
  notFound,
  originalOf,
  spellingsOf,
  titleKey,
  unitOf,
  watchedPathOf,
} from "./paths.ts";
export { globMatcher, nameMatcher, tidyPattern } from "./patterns.ts";
export { isPlaylist, linksOf, MAX_PLAYLIST_BYTES, matchesTemplate, piecesOfTemplate } from "./playlist-links.ts";
export {
  type Address,
  addressOf,
  checkName,
  hasQuery,
  nameOf,
  needsToken,
  querySegment,
  signedText,
  takeQuerySegment,
  upstreamQuery,
  weightOf,
} from "./queries.ts";
export { bytesIn, cutIntoBlocks, locate, rangesOf, spanOf, withRanges } from "./ranges.ts";
export {
  changesBetween,
  isSeries,
  MAX_LIST_BYTES,
  MAX_SEGMENTS,
  type Segment,
  SegmentList,
  seriesOf,
} from "./segment-list.ts";
export { addLibraryService, checkRange, unary } from "./server.ts";
export { isFilm, isSubtitleFile, Sidecars } from "./sidecar-files.ts";
export {
  DESCRIPTION_ENDINGS,
  extractedFrom,
  textTrackAt,
  textTrackName,
  thumbnailAt,
  thumbnailName,
} from "./sidecars.ts";
