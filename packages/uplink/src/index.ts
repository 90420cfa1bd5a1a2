export { FeedClient } from "./feed-client.ts";
export { FeedServer } from "./feed-server.ts";
export { RangeSender } from "./range-sender.ts";
