import { decodePath, takeQuerySegment, upstreamQuery } from "@covey/library";
import { splitSigned } from "@covey/net";

const NO_QUERY = new URLSearchParams();
const [MAX_KEPT, MAX_KEPT_LENGTH] = [2048, 512];

/** What a request's URL says. By hand, because the URL class would resolve the dot segments that we must refuse. */
export class Target {
  readonly signature: string;
  readonly rawPath: string;
  readonly query: URLSearchParams;
  readonly titleQuery: string;
  #path: string | undefined;

  constructor(url: string) {
    const [, wholePath, query] = /^(?:https?:\/\/[^/?]*)?([^?]*)\??(.*)$/is.exec(url) ?? [];
    const [signature, unsigned] = splitSigned(wholePath);
    const [rawPath, sent = query] = takeQuerySegment(unsigned);
    this.signature = signature;
    this.rawPath = rawPath;
    this.query = query ? new URLSearchParams(query) : NO_QUERY;
    this.titleQuery = sent && upstreamQuery(sent);
  }

  /** The library path that follows the route's name. It throws for one that is not allowed. */
  get path(): string {
    this.#path ??= decodePath(this.rawPath.slice(this.rawPath.indexOf("/", 1) + 1));
    return this.#path;
  }
}

const recent = new Map<string, Target>();

/** A player asks for one URL again and again, so the latest are kept. */
export function targetOf(url: string): Target {
  const known = recent.get(url);
  if (known) return known;
  if (url.length > MAX_KEPT_LENGTH) return new Target(url);
  if (recent.size >= MAX_KEPT) recent.clear();
  // A copy, since a slice would keep its whole request in memory.
  const own = Buffer.from(url, "latin1").toString("latin1");
  const target = new Target(own);
  recent.set(own, target);
  return target;
}
