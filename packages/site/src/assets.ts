import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { promisify } from "node:util";
import { gzip } from "node:zlib";

const FOLDER = new URL("./site/", import.meta.url);

interface Asset {
  headers: { ETag: string } & Record<string, string>;
  body: Buffer;
  gzipped: Buffer;
}

const assets = new Map<string, Promise<Asset>>();

/** A script or the style sheet, which the build puts beside the command. Each is read and compressed once. */
export async function siteAsset(name: string): Promise<Asset | undefined> {
  if (!assets.has(name) && (await readdir(FOLDER)).includes(name)) {
    const loading = load(name);
    assets.set(name, loading);
    loading.catch(() => assets.delete(name));
  }
  return assets.get(name);
}

async function load(name: string): Promise<Asset> {
  const body = await readFile(new URL(name, FOLDER));
  const headers = {
    "Content-Type": `text/${name.endsWith(".css") ? "css" : "javascript"}; charset=utf-8`,
    // A chunk has a hash of its contents in its name.
    "Cache-Control": name.includes("-") ? "max-age=31536000, immutable" : "no-cache",
    ETag: `W/"${createHash("sha256").update(body).digest("base64url").slice(0, 22)}"`,
  };
  return { headers, body, gzipped: await promisify(gzip)(body, { level: 9 }) };
}
