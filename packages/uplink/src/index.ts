export { FeedClient } from "./feed-client.ts";
export { FeedServer } from "./feed-server.ts";
export { Gaps } from "./gaps.ts";
export { KEY_BYTES, openPacket, PAYLOAD_BYTES, sealPacket } from "./packets.ts";
export { RangeSender } from "./range-sender.ts";
export { Reassembly } from "./reassembly.ts";
