import { Freshness, type Title, TitleKind } from "@covey/proto";
import { LibraryError } from "./errors.ts";

const MAX_PATH_BYTES = 4096;

/** Refuses any path that could name something outside the library, on any system. */
export function checkPath(path: string): void {
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) throw new LibraryError("bad-request", "the path is too long");
  if (path.includes("\0") || /(^|[/\\])\.\.?($|[/\\])/.test(path)) {
    throw new LibraryError("bad-request", `${JSON.stringify(path)} is not a path inside the library`);
  }
  if (/(^|\/)($|\/)/.test(path)) throw notFound(path);
}

export function notFound(path: string): LibraryError {
  return new LibraryError("not-found", `there is no title ${JSON.stringify(path)}`);
}

/** The library path that a percent-encoded URL path names. */
export function decodePath(encoded: string): string {
  let path: string;
  try {
    path = decodeURIComponent(encoded);
  } catch {
    throw new LibraryError("bad-request", "the path is not percent-encoded UTF-8");
  }
  checkPath(path);
  return path;
}

export function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

/** What a file is counted and placed as: itself, or the tree that it is part of. */
export function unitOf({ path, tree }: Pick<Title, "path" | "tree">): string {
  return tree || path;
}

/** For a rendition, the path of the title that it was made from. */
export function originalOf({ path, madeFrom }: Pick<Title, "path" | "madeFrom">): string | undefined {
  return madeFrom ? path.slice(0, path.lastIndexOf("/")) : undefined;
}

/** What a viewer would say that a file is part of: its original, or else its tree, or else itself. */
export function watchedPathOf(title: Pick<Title, "path" | "tree" | "madeFrom">): string {
  return originalOf(title) ?? unitOf(title);
}

/** "" is the top of the library. */
export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

/** A key is looked up many times for each request, and a string is hashed only once. */
const keys = new WeakMap<object, string>();

/** Names one version of a title, so that bytes of two versions never meet. */
export function titleKey(title: Readonly<Pick<Title, "path" | "version">>): string {
  let key = keys.get(title);
  if (key === undefined) {
    key = `${title.version}\0${title.path}`;
    keys.set(title, key);
  }
  return key;
}

export function blockKey(title: Title, block: number): string {
  return `${block}\0${titleKey(title)}`;
}

type Typed = Pick<Title, "kind" | "contentType" | "tree">;

export function isIndexed(title: Typed): boolean {
  return title.kind === TitleKind.MP4 || title.kind === TitleKind.RECORDING || isMatroska(title);
}

/** Matroska and WebM have no kind of their own, since older members would refuse one even under /media. */
export function isMatroska({ kind, contentType, tree }: Typed): boolean {
  return kind === TitleKind.FILE && !tree && /^(video|audio)\/(webm|(x-)?matroska)\b/i.test(contentType);
}

/** Whether the origin would have to fetch the whole file from a web server to index it. */
export function isCostlyToIndex(title: Title): boolean {
  return isMatroska(title) && title.freshness !== Freshness.UNSPECIFIED;
}

/** A path as it is, and then in any other Unicode normal form: macOS has long stored "é" as "e" and an accent. */
export function spellingsOf(path: string): string[] {
  return /[\u0080-\uffff]/.test(path) ? [...new Set([path, path.normalize("NFC"), path.normalize("NFD")])] : [path];
}
