/** What a member's /api/site tells its pages. The two are released together, so this is no public interface. */
export interface Card {
  path: string;
  name: string;
  kind: "video" | "audio" | "file";
  sizeBytes: number;
  durationSeconds?: number;
  /** How much of it is at the site, rounded down. */
  heldPercent: number;
  /** The version of its picture, if it may have one. */
  poster?: string;
  /** For a match inside a segment. */
  startSeconds?: number;
  excerpt?: string;
}

export interface ListView {
  isOriginUp: boolean;
  total: number;
  pageSize: number;
  titles: Card[];
}

export interface FolderView extends ListView {
  folders: { path: string; films: number }[];
}

export interface ShelvesView {
  begun: Card[];
  mostWatched: Card[];
  newest: Card[];
}

export interface TitleView extends Card {
  /** The site's monthly quota is used up, so only what is held plays. */
  isOverQuota?: boolean;
  isOriginUp: boolean;
  isRestricted: boolean;
  abstract?: string;
  credits: string[];
  chapters: { startSeconds: number; text: string }[];
  subtitles: { name: string; language?: string; isForced: boolean; url: string }[];
  file?: string;
  hls?: string;
  /** A whole URL, with any signature. */
  rtsp?: string;
  /** A ready-made HLS or DASH tree. */
  isTree: boolean;
  /** Its HLS has other sizes too, whose codecs may differ. */
  hasSizes: boolean;
  /** Of the tracks that HLS carries, which may not be the whole file. Absent for a title with no index. */
  codecs?: { video: string[]; audio: string[]; isWhole: boolean };
  members: string[];
  next: Card[];
}
