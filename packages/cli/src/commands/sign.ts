import { encodePath, signedText, upstreamQuery } from "@covey/library";
import { signedPrefix } from "@covey/net";
import type { Settings } from "@covey/settings";
import { print } from "../output/text.ts";

/** Prints paths, which work on any member. */
export function sign(title: string, settings: Settings<"sign">): void {
  const expiresMs = Date.now() + settings.expires;
  const query = upstreamQuery(settings.query ?? "");
  const prefix = signedPrefix(settings.urlKey[0], signedText({ file: title, query }), expiresMs);
  const [path, end] = [encodePath(title), query && `?${query}`];
  const paths = {
    http: `${prefix}/media/${path}${end}`,
    hls: `${prefix}/hls/${path}/index.m3u8${end}`,
    dash: `${prefix}/dash/${path}/index.mpd${end}`,
    rtsp: `${prefix}/${path}${end}`,
    watch: `${prefix}/watch/${path}${end}`,
    embed: `${prefix}/embed/${path}${end}`,
  };
  print(settings, { ...paths, expires: new Date(expiresMs).toISOString() }, () =>
    Object.entries(paths)
      .map(([name, signed]) => `${name.padEnd(5)} ${signed}`)
      .join("\n"),
  );
}
