import { parseXml, XmlElement } from "@rgrove/parse-xml";
import type { Validators } from "../web/headers.ts";
import type { Answer, WebServer } from "../web/web-server.ts";

const MAX_XML_BYTES = 64 * 1024 * 1024;

/** A file as a listing has it. */
export interface ListedFile {
  path: string;
  sizeBytes: number;
  modifiedMs: number;
  /** What an answer with its bytes should say of it. */
  validators: Validators;
}

/** A server whose files are read by range requests, and can be listed. */
export interface Store {
  /** Where it is, without credentials. */
  readonly name: string;
  readonly server: WebServer;
  /** Every file, a page at a time. It throws if it cannot come to the end. */
  list(): AsyncIterable<ListedFile[]>;
  /** One file, just as `list` would have it. */
  stat(path: string): Promise<ListedFile | undefined>;
}

/** The server does not accept the credentials, or wants some. */
export class Refusal extends Error {
  override readonly name = "Refusal";
}

/** As in a folder, names that begin with a dot are left out. So are keys that no path can spell. */
export function isServed(path: string): boolean {
  return !/(^|\/)($|[./])|\\\.\.?($|[/\\])|\0/.test(path) && Buffer.byteLength(path) <= 4096;
}

export async function readBody({ body }: Answer, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    if (bytes > maxBytes) throw new Error(`its answer is over the limit of ${maxBytes} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** The root element, which must have this name. A login page must never pass for an empty listing. */
export function parseListing(text: string, rootName: string): XmlElement {
  let root: XmlElement | null = null;
  try {
    root = parseXml(text.trimStart()).root;
  } catch {}
  if (!root || localName(root) !== rootName) throw new Error(`its answer is not a well-formed ${rootName}`);
  return root;
}

export async function readXml(answer: Answer): Promise<string> {
  return (await readBody(answer, MAX_XML_BYTES)).toString();
}

/** Whatever their namespace's prefix. */
export function childrenOf(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter(
    (child): child is XmlElement => child instanceof XmlElement && localName(child) === name,
  );
}

export function textOf(parent: XmlElement, name: string): string | undefined {
  return childrenOf(parent, name)[0]?.text;
}

function localName({ name }: XmlElement): string {
  return name.slice(name.indexOf(":") + 1);
}
