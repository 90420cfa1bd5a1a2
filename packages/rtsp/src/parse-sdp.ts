import { parse } from "sdp-transform";
import { parseRange } from "./range.ts";
import type { Media } from "./sdp.ts";

/** RFC 3551, section 6: the payload types that need no rtpmap. */
const STATIC_TYPES: Partial<Record<number, [encoding: string, clockRate: number]>> = {
  0: ["PCMU", 8000],
  8: ["PCMA", 8000],
  9: ["G722", 8000],
  14: ["MPA", 90_000],
  26: ["JPEG", 90_000],
  32: ["MPV", 90_000],
  33: ["MP2T", 90_000],
};

export interface Description {
  /** The URL for PLAY. Each medium's `control` is the URL for its SETUP. */
  control: string;
  /** Undefined for a live source. */
  durationSeconds: number | undefined;
  media: Media[];
}

/** The picture and sound that another server offers. Metadata tracks and back channels are left out. */
export function parseSdp(text: string, url: string, contentBase = url): Description {
  const session = parse(text.replace(/[ \t]+$/gm, ""));
  // Some cameras leave the scheme out of Content-Base.
  const base = /^rtsps?:\/\//i.test(contentBase)
    ? contentBase
    : contentBase.startsWith("/")
      ? new URL(contentBase, url).href
      : `${/^rtsps:/i.test(url) ? "rtsps" : "rtsp"}://${contentBase}`;
  // Cameras expect a track's name to be appended, even after a query, where RFC 3986 would replace the last segment.
  const resolve = (control: string | number = "*"): string =>
    control === "*"
      ? base
      : /^rtsps?:\/\//i.test(`${control}`)
        ? `${control}`
        : `${base.replace(/\/$/, "")}/${control}`;

  // Beside ordinary tracks, sendonly marks a camera's loudspeaker. Some servers put it on all their tracks.
  const all = session.media ?? [];
  const offered = all.some(({ direction }) => direction !== "sendonly")
    ? all.filter(({ direction }) => direction !== "sendonly")
    : all;
  const media = offered.flatMap((medium): Media[] => {
    const payloadType = Number.parseInt(`${medium.payloads}`, 10);
    const map = medium.rtp?.find(({ payload }) => payload === payloadType);
    const [encoding, clockRate] = map?.rate ? [`${map.codec}`, Number(map.rate)] : (STATIC_TYPES[payloadType] ?? []);
    const kind = medium.type;
    if (
      (kind !== "video" && kind !== "audio") ||
      !encoding ||
      !clockRate ||
      !(clockRate > 0 && clockRate < 2 ** 31 && payloadType >= 0 && payloadType < 128)
    )
      return [];
    const parameters = `${medium.fmtp?.find(({ payload }) => payload === payloadType)?.config ?? ""}`;
    return [
      {
        kind,
        payloadType,
        encoding,
        clockRate,
        channels: Number(map?.encoding) || undefined,
        parameters,
        control: resolve(medium.control),
      },
    ];
  });
  const range = /^a=range:(.*)$/m.exec(text)?.[1].trim();
  return { control: resolve(session.control), durationSeconds: (range && parseRange(range)?.end) || undefined, media };
}
