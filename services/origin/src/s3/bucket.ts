import { unescape as percentDecode } from "node:querystring";
import { encodePath } from "@covey/library";
import { childrenOf, type ListedFile, parseListing, readXml, type Store, textOf } from "../listed/store.ts";
import { type Authoriser, drop, type WebServer } from "../web/web-server.ts";
import { findCredentials } from "./credentials.ts";
import { type BucketLocation, locateBucket } from "./location.ts";
import { Signer } from "./signer.ts";

/** A key comes first among those that begin with it, on servers that sort. */
const KEYS_A_STAT = 10;
const MAX_PAGES = 100_000;

type Query = Record<string, string>;

/** The objects under one prefix of a bucket, on S3 or anything that speaks its protocol. */
export class Bucket implements Store {
  readonly name: string;
  readonly server: WebServer;
  readonly #location: BucketLocation;

  constructor(location: string, endpoint: URL | undefined, connect: (base: URL, signer: Authoriser) => WebServer) {
    this.#location = locateBucket(location, endpoint, process.env);
    const { url, prefix, profile } = this.#location;
    const signer = new Signer(this.#location, findCredentials(process.env, profile));
    this.name = location.replace(/\/?(\?.*)?$/s, "");
    this.server = connect(new URL(url.href + encodePath(prefix)), signer);
  }

  async *list(): AsyncGenerator<ListedFile[]> {
    for (let from: Query | undefined = {}, pages = 1; from; pages++) {
      const { files, next } = await this.#page("", from);
      if (pages > MAX_PAGES || `${Object.entries(from)}` === `${next && Object.entries(next)}`)
        throw new Error("its listing does not come to an end");
      yield files;
      from = next;
    }
  }

  /** By a listing, since the answer to a HEAD cannot say why it is a refusal. */
  async stat(path: string): Promise<ListedFile | undefined> {
    const { files } = await this.#page(path, { "max-keys": `${KEYS_A_STAT}` });
    return files.find((file) => file.path === path);
  }

  async #page(start: string, more: Query): Promise<Page> {
    const { url, prefix } = this.#location;
    const query = Object.entries({ "encoding-type": "url", "list-type": "2", prefix: prefix + start, ...more })
      .map(([name, value]) => `${name}=${encodeURIComponent(value)}`)
      .join("&");
    const answer = await this.server.send("GET", new URL(`?${query}`, url), {});
    if (answer.status === 200) return readPage(await readXml(answer), prefix);
    drop(answer);
    throw new Error(answer.status === 404 ? "there is no such bucket" : `it answers ${answer.status} to a listing`);
  }
}

interface Page {
  files: ListedFile[];
  /** What asks for the next page, if there is one. */
  next: Query | undefined;
}

export function readPage(xml: string, prefix: string): Page {
  const root = parseListing(xml, "ListBucketResult");
  // Not every server escapes keys when it is asked to.
  const isEscaped = textOf(root, "EncodingType") === "url";
  const files: ListedFile[] = [];
  let key = "";
  for (const item of childrenOf(root, "Contents")) {
    key = textOf(item, "Key") ?? "";
    if (isEscaped) key = percentDecode(key.replaceAll("+", " "));
    const sizeBytes = Number(textOf(item, "Size"));
    if (!key.startsWith(prefix) || !Number.isSafeInteger(sizeBytes) || sizeBytes < 0) continue;
    const modifiedMs = Math.max(0, Date.parse(textOf(item, "LastModified") ?? "") || 0);
    const tag = textOf(item, "ETag")?.replaceAll('"', "");
    const modified = tag || !modifiedMs ? undefined : new Date(modifiedMs).toUTCString();
    const validators = { etag: tag ? `"${tag}"` : undefined, modified };
    files.push({ path: key.slice(prefix.length), sizeBytes, modifiedMs, validators });
  }
  if (textOf(root, "IsTruncated")?.trim() !== "true") return { files, next: undefined };
  const token = textOf(root, "NextContinuationToken");
  // A server that knows only the first version of listings gives no token.
  return { files, next: token ? { "continuation-token": token } : { marker: key } };
}
