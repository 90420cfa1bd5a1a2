export { buildIndex, matroskaOutline } from "./containers.ts";
export { dashManifest } from "./dash/manifest.ts";
export { delayed, keyFramesAgree, leadSecondsOf, playsAnywhere } from "./hls/ladder.ts";
export { type Located, masterPlaylist, mediaPlaylist } from "./hls/playlists.ts";
export { leftOutOfHls, type Rendition, renditionsOf } from "./hls/renditions.ts";
export { initSegment, mediaSegment, segmentFromPages } from "./hls/segments.ts";
export { subtitlePlaylist, subtitleSegment, withSubtitles } from "./hls/subtitles.ts";
export { leftOutIn } from "./left-out.ts";
export { matroskaCues } from "./matroska/text-tracks.ts";
export { type ByteTimeline, guessedTimeline } from "./mp4/byte-timeline.ts";
export { mp4Chapters, type Outline } from "./mp4/chapters.ts";
export { framesOf, sampleRange } from "./mp4/frames.ts";
export { encodeIndex } from "./mp4/index-format.ts";
export { MediaError } from "./mp4/media-error.ts";
export type { ByteRange, ByteSource, MediaIndex, Track } from "./mp4/media-index.ts";
export { boundsOf, indexMemoryBytes, isKeySample, rowOf, samplesMemoryBytes } from "./mp4/media-index.ts";
export { mp4Outline } from "./mp4/outline.ts";
export { firstNeeds, playOrder } from "./mp4/play-order.ts";
export { type Move, sampleMoves } from "./mp4/sample-moves.ts";
export { readCoverArt } from "./mp4/tags.ts";
export type { SubtitleLabel } from "./mp4/text-tracks.ts";
export { decodeSeconds, keySampleAt, presentationSeconds, sampleAt, secondsOf } from "./mp4/timeline.ts";
export { decodeIndex, decodePagedIndex, encodePagedIndex, pagedPlayOrder, toFormat } from "./pages/convert.ts";
export {
  headerIn,
  headerMemoryBytes,
  type IndexHeader,
  type PageEntry,
  type TrackOutline,
} from "./pages/header.ts";
export { keyPageAt, pageAt, pagesOf, timelineOf } from "./pages/lookup.ts";
export { decodePage } from "./pages/page.ts";
export {
  HEADER_PAGE,
  type IndexPages,
  isPaged,
  joinPages,
  MAX_PAGES,
  pageIn,
  selectPages,
  splitPages,
} from "./pages/page-set.ts";
export { isKeyPayload } from "./recording/key-packets.ts";
export { encodePacketSample, packetTrack, type RecordedSample } from "./recording/packet-track.ts";
export { ParameterSets } from "./recording/parameter-sets.ts";
export { rtpFormat } from "./rtp/formats.ts";
export { type PacketRun, packetize } from "./rtp/packetize.ts";
export { MAX_PACKET_BYTES, RTP_HEADER_BYTES, type RtpFormat } from "./rtp/payload.ts";
export { checkSubtitleSize, MAX_SUBTITLE_BYTES, writeWebVtt } from "./subtitles/cues.ts";
export { displayNames, labelOfWords } from "./subtitles/labels.ts";
export { readSubtitles } from "./subtitles/read-subtitles.ts";
export { readTextTrack, textTracksIn } from "./subtitles/text-tracks.ts";
