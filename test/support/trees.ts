import { noise } from "./http.ts";

export function playlistOf(names: readonly string[]): string {
  return `#EXTM3U\n#EXT-X-TARGETDURATION:4\n${names.map((name) => `#EXTINF:4,\n${name}\n`).join("")}#EXT-X-ENDLIST\n`;
}

/** The files of an HLS tree whose segments are noise, by path. */
export function readyMadeTree(folder: string, segments: number, name = "v"): Record<string, Buffer> {
  const names = Array.from({ length: segments }, (_, number) => `${name}${number}.ts`);
  return {
    ...Object.fromEntries(names.map((file, number) => [`${folder}/${file}`, noise(5000 + number, file)])),
    [`${folder}/${name}.m3u8`]: Buffer.from(playlistOf(names)),
  };
}
