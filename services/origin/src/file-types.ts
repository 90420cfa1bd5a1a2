import { TitleKind } from "@covey/proto";
import mime from "mime";

const MP4_NAMES = /\.(mp4|m4v|m4a|m4b|mov|3gp|3g2|f4v)$/i;
const MP4_TYPES = /^(video|audio)\/(mp4|quicktime|x-m4[av])\b/i;

/** What a file's name says about it, or failing that, its server. */
export function typeOfFile(path: string, servedType?: string): { kind: TitleKind; contentType: string } {
  const namedType = mime.getType(path);
  const contentType = namedType ?? servedType ?? "application/octet-stream";
  const isMp4 = MP4_NAMES.test(path) || (!namedType && MP4_TYPES.test(contentType));
  return { kind: isMp4 ? TitleKind.MP4 : TitleKind.FILE, contentType };
}
