import { unescape as percentDecode } from "node:querystring";
import { encodePath } from "@covey/library";
import { type Log, UsageError } from "@covey/runtime";
import {
  childrenOf,
  isServed,
  type ListedFile,
  parseListing,
  Refusal,
  readXml,
  type Store,
  textOf,
} from "../listed/store.ts";
import { type Answer, type Authoriser, drop, type WebServer } from "../web/web-server.ts";

const MAX_DEPTH = 32;
const MAX_FOLDERS = 200_000;
const FOLDERS_AT_ONCE = 4;
const PROPERTIES = `<?xml version="1.0" encoding="utf-8"?>
<propfind xmlns="DAV:"><prop><resourcetype/><getcontentlength/><getlastmodified/><getetag/></prop></propfind>`;

interface Contents {
  files: ListedFile[];
  /** Each with a slash at its end. */
  folders: string[];
}

/** The files under one WebDAV collection (RFC 4918). It is listed folder by folder, since few servers allow more. */
export class Share implements Store {
  readonly name: string;
  readonly server: WebServer;
  readonly #base: URL;
  #forbidden = new Set<string>();

  constructor(
    location: string,
    connect: (base: URL, authoriser: Authoriser) => WebServer,
    private readonly log: Log,
  ) {
    const address = location.replace(/^(?:web)?dav(s?):/i, "http$1:");
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (!url || url.search || url.hash)
      throw new UsageError(
        "a WebDAV share is named as davs://USER:PASSWORD@HOST/FOLDER, with the password percent-encoded",
      );
    this.#base = new URL(url.pathname.replace(/\/?$/, "/"), url.origin);
    this.name = this.#base.href.replace(/^http/, "dav");
    this.server = connect(url, { sign: (request) => request, check: async (answer) => checkAccess(answer, url) });
  }

  async *list(): AsyncGenerator<ListedFile[]> {
    const forbidden = new Set<string>();
    const due = new Set([""]);
    const queue = [""];
    while (queue.length > 0) {
      const batch = queue.splice(-FOLDERS_AT_ONCE);
      for (const { files, folders } of await Promise.all(batch.map((folder) => this.#listFolder(folder, forbidden)))) {
        yield files;
        for (const folder of folders)
          if (!due.has(folder) && isServed(folder.slice(0, -1)) && folder.split("/").length <= MAX_DEPTH + 1) {
            due.add(folder);
            queue.push(folder);
          }
      }
      if (due.size > MAX_FOLDERS) throw new Error(`it has over ${MAX_FOLDERS} folders`);
    }
    this.#forbidden = forbidden;
  }

  async stat(path: string): Promise<ListedFile | undefined> {
    return (await this.#find(path, "0"))?.files.find((file) => file.path === path);
  }

  async #listFolder(folder: string, forbidden: Set<string>): Promise<Contents> {
    try {
      const contents = await this.#find(folder, "1");
      if (!contents && !folder) throw new Error("there is no such folder");
      return contents ?? { files: [], folders: [] };
    } catch (error) {
      if (!folder || !(error instanceof Forbidden)) throw error;
      if (!this.#forbidden.has(folder))
        this.log.warn({ path: folder }, "the server forbids this folder; it is left out");
      forbidden.add(folder);
      return { files: [], folders: [] };
    }
  }

  async #find(path: string, depth: "0" | "1"): Promise<Contents | undefined> {
    const url = new URL(this.#base.href + encodePath(path));
    const answer = await this.server.send("PROPFIND", url, { depth, "content-type": "application/xml" }, PROPERTIES);
    const { status } = answer;
    if (status === 207) return readMultistatus(await readXml(answer), this.#base);
    drop(answer);
    // A server redirects to add a slash when the path is a folder's.
    if (status === 404 || status === 410 || (depth === "0" && answer.headers.location?.endsWith("/"))) return undefined;
    throw new Error(`it answers ${status} to PROPFIND, where a WebDAV server answers 207`);
  }
}

class Forbidden extends Refusal {}

function checkAccess(answer: Answer, { username }: URL): void {
  if (answer.status !== 401 && answer.status !== 403) return;
  drop(answer);
  const cause = username ? "it refuses the credentials in the URL" : "it refuses requests without credentials";
  if (answer.status === 403) throw new Forbidden(`${cause} (403)`);
  const takesBasic = /\bbasic\b/i.test(`${answer.headers["www-authenticate"] ?? "basic"}`);
  throw new Refusal(`${cause} (401)${takesBasic ? "" : ", and does not offer Basic authentication"}`);
}

/** Only the path of each href is taken, and only if it is under the base. */
export function readMultistatus(xml: string, base: URL): Contents {
  const contents: Contents = { files: [], folders: [] };
  const root = percentDecode(base.pathname);
  let isAnyInside = false;
  for (const response of childrenOf(parseListing(xml, "multistatus"), "response")) {
    const whole = percentDecode((textOf(response, "href") ?? "").trim().replace(/^\w+:\/\/[^/]*/, ""));
    if (!`${whole}/`.startsWith(root)) continue;
    isAnyInside = true;
    const path = whole.slice(root.length).replace(/\/$/, "");
    const found = childrenOf(response, "propstat")
      .filter((propstat) => / 200\b/.test(textOf(propstat, "status") ?? " 200"))
      .flatMap((propstat) => childrenOf(propstat, "prop"));
    const property = (name: string) => found.flatMap((prop) => childrenOf(prop, name))[0];
    const [type, sizeBytes] = [property("resourcetype"), Number(property("getcontentlength")?.text || Number.NaN)];
    if (whole.endsWith("/") || (type && childrenOf(type, "collection").length > 0)) contents.folders.push(`${path}/`);
    else if (Number.isSafeInteger(sizeBytes) && sizeBytes >= 0) {
      const modified = property("getlastmodified")?.text.trim() || undefined;
      const etag = property("getetag")?.text.trim().replace(/^W\//, "") || undefined;
      const modifiedMs = Math.max(0, Date.parse(modified ?? "") || 0);
      contents.files.push({ path, sizeBytes, modifiedMs, validators: { etag, modified } });
    }
  }
  // Every answer names at least what was asked about.
  if (!isAnyInside) throw new Error(`its listing names nothing under ${base.pathname}, as when a proxy rewrites paths`);
  return contents;
}
