import { TitleKind } from "@covey/proto";
import mime from "mime";

const MP4_FAMILY = /\.(mp4|m4v|m4a|m4b|mov|3gp|3g2|f4v)$/i;

/** What a file's name says about it. */
export function typeOfFile(path: string): { kind: TitleKind; contentType: string } {
  return {
    kind: MP4_FAMILY.test(path) ? TitleKind.MP4 : TitleKind.FILE,
    contentType: mime.getType(path) ?? "application/octet-stream",
  };
}
