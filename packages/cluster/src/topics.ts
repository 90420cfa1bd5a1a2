import type { Topic } from "@covey/bus";
import {
  ActivityReport,
  ActivityRequest,
  CacheUpdate,
  Heartbeat,
  LinkCounts,
  UsageReceipt,
  UsageReport,
} from "@covey/proto";

export const HEARTBEATS: Topic<Heartbeat> = { name: "heartbeat", codec: Heartbeat };
export const USAGE_REPORTS: Topic<UsageReport> = { name: "usage", codec: UsageReport };
export const USAGE_RECEIPTS: Topic<UsageReceipt> = { name: "receipt", codec: UsageReceipt };
export const CACHE_UPDATES: Topic<CacheUpdate> = { name: "update", codec: CacheUpdate };
export const LINK_COUNTS: Topic<LinkCounts> = { name: "link", codec: LinkCounts };
export const ACTIVITY_REQUESTS: Topic<ActivityRequest> = { name: "ask-activity", codec: ActivityRequest };
export const ACTIVITY_REPORTS: Topic<ActivityReport> = { name: "activity", codec: ActivityReport };

export const HEARTBEAT_MS = 1000;
/** A member is taken for dead when three heartbeats in a row are missing. */
export const MEMBER_TIMEOUT_MS = 3.5 * HEARTBEAT_MS;
