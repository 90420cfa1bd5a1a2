import { encodePath } from "@covey/library";
import { signedPrefix } from "@covey/net";
import type { Settings } from "@covey/settings";
import { print } from "../output/text.ts";

/** Prints paths, which work on any member. */
export function sign(title: string, settings: Settings<"sign">): void {
  const expiresMs = Date.now() + settings.expires;
  const [prefix, path] = [signedPrefix(settings.urlKey[0], title, expiresMs), encodePath(title)];
  const paths = {
    http: `${prefix}/media/${path}`,
    hls: `${prefix}/hls/${path}/index.m3u8`,
    dash: `${prefix}/dash/${path}/index.mpd`,
    rtsp: `${prefix}/${path}`,
  };
  print(settings, { ...paths, expires: new Date(expiresMs).toISOString() }, () =>
    Object.entries(paths)
      .map(([name, signed]) => `${name.padEnd(5)} ${signed}`)
      .join("\n"),
  );
}
