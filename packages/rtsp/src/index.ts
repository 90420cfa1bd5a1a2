export { type InterleavedFrame, type RtspRequest, type RtspResponse, RtspSyntaxError } from "./message.ts";
export { MessageParser } from "./message-parser.ts";
export { formatRange, parseRange } from "./range.ts";
export { formatResponse } from "./response.ts";
export { isRtcp, senderReport } from "./rtcp.ts";
export { formatSdp } from "./sdp.ts";
export { parseTransport, type TransportOffer } from "./transport.ts";
