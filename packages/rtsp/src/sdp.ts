import { createHash } from "node:crypto";
import { oneLine } from "./one-line.ts";
import { formatRange } from "./range.ts";

interface Session {
  name: string;
  /** A note that players show with the name. */
  information?: string;
  /** Any text that changes when the content does. */
  version: string;
  /** Undefined for a live title. */
  durationSeconds: number | undefined;
  media: Media[];
}

export interface Media {
  kind: "video" | "audio";
  payloadType: number;
  encoding: string;
  clockRate: number;
  channels?: number;
  parameters: string;
  control: string;
  language?: string;
}

/** Describes media under aggregate control (RFC 4566; RFC 2326, appendix C). */
export function formatSdp(session: Session): string {
  // The origin line takes only digits.
  const id = createHash("sha256").update(session.version).digest().readUIntBE(0, 6);
  const lines = [
    "v=0",
    `o=- ${id} 1 IN IP4 0.0.0.0`,
    `s=${oneLine(session.name).trim() || "-"}`,
    ...(session.information ? [`i=${session.information}`] : []),
    "c=IN IP4 0.0.0.0",
    "t=0 0",
    "a=control:*",
    `a=range:${session.durationSeconds === undefined ? "npt=now-" : formatRange(0, session.durationSeconds)}`,
    ...session.media.flatMap(mediaLines),
  ];
  return lines.map((line) => `${oneLine(line)}\r\n`).join("");
}

function mediaLines({ kind, payloadType, encoding, clockRate, channels, parameters, control, language }: Media) {
  return [
    `m=${kind} 0 RTP/AVP ${payloadType}`,
    `a=rtpmap:${payloadType} ${encoding}/${clockRate}${channels ? `/${channels}` : ""}`,
    ...(parameters ? [`a=fmtp:${payloadType} ${parameters}`] : []),
    ...(language && language !== "und" ? [`a=lang:${language}`] : []),
    `a=control:${control}`,
  ];
}
