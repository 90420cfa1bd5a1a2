import { encodePath } from "@covey/library";
import type { Member } from "@covey/member-proxy";

const TITLES_SHOWN = 5;

/** What `covey up` prints for a person. */
export function greeting(paths: readonly string[], members: readonly Member["addresses"][], headUrl: string): string {
  const [{ http, rtsp }] = members;
  const videos = paths.filter((path) => /\.(mp4|m4v|mov|m4a)$/i.test(path)).sort();
  const urls = videos
    .slice(0, TITLES_SHOWN)
    .flatMap((path) => [`  ${http}/media/${encodePath(path)}`, `  ${rtsp}/${encodePath(path)}`]);
  return [
    "",
    `Viewers     ${http}/`,
    `Console     ${headUrl}/`,
    "",
    paths.length > 0
      ? `Covey is serving ${paths.length} ${paths.length === 1 ? "file" : "files"}.`
      : `Covey is ready. Play ${http}/media/PATH, ${http}/hls/PATH/index.m3u8 or ${rtsp}/PATH.`,
    ...(urls.length > 0 ? ["Open an http:// address in a browser, or an rtsp:// one in VLC or ffplay:", ...urls] : []),
    "",
    ...members.map((member) => `Member ${member.id}   ${member.http}  ${member.rtsp}`),
    "",
  ].join("\n");
}
