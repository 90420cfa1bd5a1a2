import { Metrics } from "@covey/runtime";

const SOURCES = ["local", "peer", "origin"] as const;
export type Source = (typeof SOURCES)[number];

const OUTCOMES = ["local", "redirected", "relayed"] as const;
const PROTOCOLS = ["http", "hls", "rtsp"] as const;
export type Protocol = (typeof PROTOCOLS)[number];

/** A member's counters. Its gauges are declared by the parts that they read. */
export class MemberMetrics extends Metrics {
  readonly served = this.counterBy(
    "covey_served_bytes_total",
    "Media bytes sent to viewers, by where they came from; bytes fetched once and sent often are local after the first time",
    "source",
    SOURCES,
  );
  readonly uplink = this.counterBy(
    "covey_uplink_bytes_total",
    "Bytes that this member took from the origin, for itself or for a peer",
    "purpose",
    ["viewer", "fill", "index"],
  );
  readonly fromPeers = this.counterBy("covey_peer_bytes_total", "Bytes that this member took from peers", "purpose", [
    "viewer",
    "fill",
    "index",
  ]);
  readonly fed = this.counterBy(
    "covey_feed_bytes_total",
    "Bytes of the packet feed that came as packets, and that had to be repaired",
    "way",
    ["packet", "repair"],
  );
  readonly heard = this.counterBy(
    "covey_broadcast_bytes_total",
    "Bytes of broadcast suffixes that came on their channels, and that had to be repaired",
    "way",
    ["channel", "repair"],
  );
  readonly reused = this.counter(
    "covey_reused_bytes_total",
    "Bytes that the site held under another name or version, and that the origin confirmed instead of sending",
  );
  readonly thinned = this.counter(
    "covey_thinned_frames_total",
    "Frames left out for RTSP viewers because the uplink could not carry them",
  );
  readonly multicast = this.counter("covey_multicast_bytes_total", "Media bytes sent to multicast groups on the LAN");
  readonly refusals = this.counterBy(
    "covey_refusals_total",
    "Requests refused by access control, by the rate limit, and at capacity",
    "reason",
    ["access", "rate", "capacity"],
  );
  readonly stalls = this.counter(
    "covey_stalls_total",
    "Times that an RTSP viewer waited over 100 ms for bytes to come",
  );
  readonly viewings = this.counterBy("covey_viewings_total", "Viewings that began at this member", "outcome", OUTCOMES);
  readonly startup = this.histogramBy(
    "covey_startup_seconds",
    "Time from a viewing's request to its first media byte, not counting the player's own pauses",
    "protocol",
    PROTOCOLS,
    [0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10],
  );
  readonly failedFetches = this.counterBy("covey_failed_fetches_total", "Fetches that a source failed", "source", [
    "peer",
    "origin",
  ]);
  readonly storeFaults = this.counterBy(
    "covey_store_faults_total",
    "Files found damaged and discarded, and reads and writes that failed",
    "fault",
    ["damaged", "read-failed", "write-failed"],
  );
  readonly evicted = this.counter("covey_evicted_bytes_total", "Bytes deleted to make room");
}
