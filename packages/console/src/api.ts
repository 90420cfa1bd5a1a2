/** The admin API's answers, as the head gives them and the commands and the console read them. */
export interface ClusterView {
  plan: { epoch: number; number: number; madeMs: number; titles: number };
  members: MemberView[];
  /** The members that are drained, whether or not they are up. */
  draining: string[];
  /** Absent from the heads of earlier releases. */
  link?: LinkView;
  /** Towards the site, over the last few seconds. This and the next two are absent from earlier heads too. */
  linkBytesPerSecond?: number;
  /** Since its time, through restarts. */
  totals?: TrafficSample;
  down?: { id: string; lastSeenMs: number; silentSeconds: number }[];
  origin: {
    /** The members that cannot reach it. */
    unreachableFrom: string[];
    /** The first few folders that it cannot read; "" is its whole library. */
    awayFolders: string[];
  };
}

export interface LinkView {
  /** The head's budget at this time, in bytes a second; absent without one. */
  budget?: number;
  /** Absent without a monthly quota. */
  quotaBytes?: number;
  /** All bytes on the link in the quota's present month, which ends at `resetsMs`. */
  usedBytes: number;
  resetsMs: number;
  /** The quota is nearly or wholly used up, so no planned copy, pin or prefetch crosses the link. */
  fillsStopped: boolean;
  quotaSpent: boolean;
  /** The quota is used up, and only what is cached plays. */
  viewersStopped: boolean;
}

export interface MemberView {
  id: string;
  http: string;
  rtsp: string;
  admin: string;
  viewers: number;
  usedBytes: number;
  capacityBytes: number;
  servedBytes: number;
  uplinkBytes: number;
  draining: boolean;
  soleBytes: number;
}

export type TrafficRange = "10m" | "hour" | "day" | "week" | "month";

export interface TrafficSample {
  timeMs: number;
  servedBytes: number;
  /** Media and indexes. */
  uplinkBytes: number;
  /** All that came from the origin, with headers. */
  linkBytes: number;
}

export interface TrafficView {
  stepMs: number;
  /** Each is what happened in the step that begins at its time. */
  samples: TrafficSample[];
  /** The range ends at `nowMs`. Earlier heads give neither, nor `linkBytes`. */
  spanMs?: number;
  nowMs?: number;
}

export interface ActivityView {
  watching: number;
  stalling: number;
  /** For operators alone, as are the paths of fetches. */
  viewers?: {
    member: string;
    address: string;
    path: string;
    protocol: string;
    seconds: number;
    stalledSeconds: number;
    isStalling: boolean;
  }[];
  fetches: { member: string; path?: string; reason: string; bytesPerSecond: number }[];
  /** The members that are up and did not answer, as those of earlier releases do not. */
  unreported: string[];
}

export interface TitlesView {
  total: number;
  /** Of all that `match` selects. */
  sizeBytes?: number;
  titles: TitleView[];
}

export interface TitleView {
  path: string;
  sizeBytes: number;
  viewings: number;
  popularityIndex: number;
  pinned: boolean;
  /** The members that the plan gives a copy. */
  planned: string[];
  /** Bytes by member. */
  held: Record<string, number>;
}

export interface SearchView {
  total: number;
  results: SearchResultView[];
}

export interface SearchResultView {
  path: string;
  title: string;
  abstract: string;
  creators: string[];
  genres: string[];
  sizeBytes: number;
  durationSeconds: number;
  startSeconds?: number;
  excerpt?: string;
  http?: string;
  hls?: string;
  rtsp?: string;
}

/** What an action on `paths` did, or in a dry run would do. */
export interface OrderView {
  /** The one title, or else the patterns. */
  path: string;
  /** The first hundred titles. */
  paths: string[];
  titles: number;
  /** For a purge, what the members hold of them. */
  sizeBytes: number;
  dryRun: boolean;
  pinned?: boolean;
  purged?: boolean;
  startMs?: number;
  untilMs?: number;
}

export interface FetchView {
  sizeBytes: number;
  leftBytes: number;
  waitsFor?: string;
  /** What it waits for is the quota, the budget or its start time, so nothing is wrong. */
  isHeldBack?: boolean;
}
