import { readFileSync } from "node:fs";
import { get, type IncomingMessage } from "node:http";
import { buffer } from "node:stream/consumers";
import type { Viewing } from "./viewing.ts";

/** In order of bytes: whoever has a file up to `bytes` can play it up to `seconds`. */
export type Milestone = [bytes: number, seconds: number];

async function open(url: string, signal: AbortSignal, headers = {}, redirects = 3) {
  const response = await new Promise<IncomingMessage>((resolve, reject) =>
    get(url, { signal, headers }, resolve).on("error", reject),
  );
  const { statusCode = 0 } = response;
  if (statusCode < 300) return { response, url };
  response.resume();
  if (!response.headers.location || redirects === 0) throw new Error(`HTTP ${statusCode}`);
  return open(new URL(response.headers.location, url).href, signal, headers, redirects - 1);
}

/** One open range, with each byte checked against the library's file. */
async function readChecked(url: string, file: string, viewing: Viewing, afterChunk?: () => Promise<void>) {
  const expected = readFileSync(file);
  const { response } = await open(url, viewing.signal, { range: "bytes=0-" });
  for await (const chunk of response) {
    if (!chunk.equals(expected.subarray(viewing.bytes, viewing.bytes + chunk.length))) throw new Error("wrong bytes");
    viewing.bytes += chunk.length;
    await afterChunk?.();
  }
}

export const download = (url: string, file: string, viewing: Viewing) => readChecked(url, file, viewing);

export function playHttp(url: string, file: string, milestones: Milestone[], viewing: Viewing) {
  let [next, held] = [0, 0];
  return readChecked(url, file, viewing, () => {
    while (next < milestones.length && milestones[next][0] <= viewing.bytes) held = milestones[next++][1];
    viewing.holds(held);
    return viewing.wantsMoreThan(held);
  });
}

/** Fetches each rendition's segments one at a time. A segment can be played only when it is whole. */
export async function playHls(firstUrl: string, viewing: Viewing) {
  async function load(uri: string, base?: string) {
    const { response, url } = await open(new URL(uri, base).href, viewing.signal);
    const body = await buffer(response);
    viewing.bytes += body.length;
    return { url, body };
  }
  const matches = ({ body }: { body: Buffer }, pattern: RegExp) => [...`${body}`.matchAll(pattern)];

  const first = await load(firstUrl);
  const uris = matches(first, /^#EXT-X-(?:MEDIA:.*URI="(.+?)"|STREAM-INF:.*\n(.+))/gm).map(([, a, b]) => a ?? b);
  const playlists = uris.length > 0 ? await Promise.all(uris.map((uri) => load(uri, first.url))) : [first];
  const held = playlists.map(() => 0);
  await Promise.all(
    playlists.map(async (playlist, i) => {
      for (const [, uri] of matches(playlist, /^#EXT-X-MAP:URI="(.+?)"/gm)) await load(uri, playlist.url);
      for (const [, seconds, uri] of matches(playlist, /^#EXTINF:([\d.]+).*\n(.+)/gm)) {
        await viewing.wantsMoreThan(held[i]);
        await load(uri, playlist.url);
        held[i] += Number(seconds);
        viewing.holds(Math.min(...held));
      }
    }),
  );
}
