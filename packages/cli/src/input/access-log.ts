import { takeQuerySegment } from "@covey/library";
import { splitSigned } from "@covey/net";
import { UsageError } from "@covey/runtime";

/** The common and combined formats, perhaps after a virtual host and before further fields. */
const LINE =
  /^(?:\S+ )??(\S+) \S+ \S+ \[(\d\d)\/(\w{3})\/(\d{4}):([\d:]{8}) ([+-]\d{4})\] "((?:[^"\\]|\\.)*)" (\d{3}) (\d+|-)(.*)$/;
const SAMPLED_LINES = 8;
/** As in a member: a request for no more than this is a probe. */
const PROBE_BYTES = 16 * 1024;
/** With no Range in the log, a client's requests for one file are one viewing until they pause for this long. */
const SAME_FILE_MS = 30 * 60_000;
/** Likewise for the playlists and segments in a top playlist's folder. */
const SAME_TREE_MS = 60_000;

const GENERATED_TOP = /^\/(?:hls(?=.*\.m3u8$)|dash(?=.*\.mpd$))(\/.+)\/index\.\w+$/;
const GENERATED_PART = /^\/(hls|dash)\/.+\/v-[\w-]+\//;
const PLAYLIST = /\.(m3u8|mpd)$/i;
const SEGMENT = /\.(ts|m4s|cmf[va])$|\/init[^a-z/][^/]*mp4$/i;
const MEDIA = /\.(mp4|m4[va]|mov|mk[va]|webm|avi|wmv|flv|mpe?g|og[gva]|opus|mp3|flac|wav)$/i;

export interface Viewing {
  timeMs: number;
  title: string;
}

interface Entry {
  client: string;
  timeMs: number;
  request: string;
  status: number;
  bytes: number;
  rest: string;
}

export function isAccessLog(text: string): boolean {
  return text.split("\n", SAMPLED_LINES).some((line) => LINE.test(line));
}

/** The viewings in Covey's access log, which marks them, or in a web server's, where they must be told from the rest. */
export function viewingsInLog(file: string, text: string, warn: (text: string) => void): Viewing[] {
  const viewings: Viewing[] = [];
  const finder = new ViewingFinder();
  const lines = text.split("\n");
  for (const [i, line] of lines.entries()) {
    // The last line of a log in use may be half written.
    const entry = entryOf(line);
    if (!entry && (line.trim() === "" || i === lines.length - 1)) continue;
    if (!entry) throw new UsageError(`${file}, line ${i + 1}: it is not in the combined log format`);
    const marked = /" member=\S+ seconds=\S+ viewing=(\S+)$/.exec(entry.rest)?.[1];
    const title = marked ?? finder.titleOf(entry);
    if (title && title !== "-") viewings.push({ timeMs: entry.timeMs, title: decoded(title) });
  }
  if (viewings.length === 0) throw new UsageError(`${file} is an access log with no viewings in it`);
  if (finder.guesses > 0)
    warn(`${file} has ${finder.guesses} partial requests with no range, so seeks are guessed; log "$http_range" too`);
  return viewings;
}

function entryOf(line: string): Entry | undefined {
  const [, client, day, month, year, time, zone, request, status, bytes, rest] = LINE.exec(line) ?? [];
  const timeMs = Date.parse(`${day} ${month} ${year} ${time} ${zone}`);
  if (!client || Number.isNaN(timeMs)) return undefined;
  return { client, timeMs, request, status: Number(status), bytes: Number(bytes) || 0, rest };
}

function decoded(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    return path;
  }
}

/** Applies a member's rule for a viewing to a web server's requests, in their order. Its maps are bounded by the file. */
class ViewingFinder {
  guesses = 0;
  /** When each client last asked for each file. */
  readonly #askedMs = new Map<string, number>();
  /** The folder of each client's last top playlist. */
  readonly #trees = new Map<string, { folder: string; askedMs: number }>();

  titleOf(entry: Entry): string | undefined {
    const [, target, query = ""] = /^GET (?:https?:\/\/[^/ ]*)?(\/[^? ]*)(\?\S*)?/.exec(entry.request) ?? [];
    if (!target) return undefined;
    const [path] = takeQuerySegment(splitSigned(target)[1]);
    const generated = GENERATED_PART.test(path) ? undefined : GENERATED_TOP.exec(path)?.[1];
    const file = /^\/media(\/.+)/.exec(path)?.[1];
    // A member's redirect is the viewing, and the leg that follows it is not.
    const isRedirect = entry.status === 302 && (generated ?? file) !== undefined;
    const isServed = entry.status === 200 || entry.status === 206 || (entry.status === 304 && PLAYLIST.test(path));
    if (!(isServed || isRedirect) || GENERATED_PART.test(path)) return undefined;
    const opens = generated !== undefined || this.#opens(entry, path);
    return opens && !/[?&]via=[^&]/.test(query) ? (generated ?? file ?? path) : undefined;
  }

  #opens(entry: Entry, path: string): boolean {
    const { client, timeMs } = entry;
    const tree = this.#trees.get(client);
    const isInTree = tree !== undefined && path.startsWith(tree.folder) && timeMs - tree.askedMs < SAME_TREE_MS;
    if (isInTree) tree.askedMs = timeMs;
    if (!PLAYLIST.test(path)) return MEDIA.test(path) && !SEGMENT.test(path) && this.#opensFile(entry, path);
    if (!isInTree) this.#trees.set(client, { folder: path.slice(0, path.lastIndexOf("/") + 1), askedMs: timeMs });
    return !isInTree;
  }

  #opensFile({ client, timeMs, status, bytes, rest }: Entry, path: string): boolean {
    const [range, first, last] = /\bbytes=(\d*)-(\d*)/.exec(rest) ?? [];
    if (status === 206 && range) return first === "0" && (last === "" || Number(last) >= PROBE_BYTES);
    if (status === 206) this.guesses++;
    if (status === 206 && bytes <= PROBE_BYTES) return false;
    const key = `${client} ${path}`;
    const isNew = timeMs - (this.#askedMs.get(key) ?? Number.NEGATIVE_INFINITY) >= SAME_FILE_MS;
    this.#askedMs.set(key, timeMs);
    return status !== 206 || isNew;
  }
}
