import { inputOf, runConfined } from "./ffmpeg.ts";

const TIMEOUT_MS = 120_000;
const MAX_SOUNDS = 8;
const ENTRIES = [
  "format=duration",
  "stream=index,codec_type,codec_name,width,height,pix_fmt,color_transfer,start_time,channels",
  "stream_disposition=attached_pic",
  "stream_side_data=rotation",
].join(":");

/** What ffprobe finds in a file. */
export interface Probed {
  durationSeconds: number;
  picture?: Picture;
  /** The stream of its cover art. */
  cover?: number;
  sounds: { stream: number; codec: string; channels: number }[];
}

export interface Picture {
  stream: number;
  /** As it is shown, after any rotation. */
  height: number;
  /** H.264 in 8 bits and 4:2:0, which every browser has. */
  isCommon: boolean;
  isHdr: boolean;
  /** When ffmpeg takes its first frame to be shown. */
  startSeconds: number;
}

interface Stream {
  index: number;
  codec_type?: string;
  codec_name?: string;
  width?: number;
  height?: number;
  pix_fmt?: string;
  color_transfer?: string;
  start_time?: string;
  channels?: number;
  disposition?: { attached_pic?: number };
  side_data_list?: { rotation?: number }[];
}

export async function probe(file: string, signal: AbortSignal): Promise<Probed> {
  const args = ["-of", "json", "-show_entries", ENTRIES, ...inputOf(file)];
  const printed = await runConfined("ffprobe", args, { timeoutMs: TIMEOUT_MS, signal });
  const { format, streams = [] } = JSON.parse(printed) as { format?: { duration?: string }; streams?: Stream[] };
  const known = streams.filter(({ codec_name }) => codec_name && !["unknown", "none"].includes(codec_name));
  const video = known.find((one) => one.codec_type === "video" && one.height && !one.disposition?.attached_pic);
  return {
    durationSeconds: Number(format?.duration) || 0,
    picture: video && pictureOf(video),
    cover: known.find(({ disposition }) => disposition?.attached_pic)?.index,
    sounds: known
      .filter(({ codec_type, channels }) => codec_type === "audio" && channels)
      .slice(0, MAX_SOUNDS)
      .map(({ index, codec_name = "", channels = 0 }) => ({ stream: index, codec: codec_name, channels })),
  };
}

function pictureOf(stream: Stream): Picture {
  const isOnItsSide = stream.side_data_list?.some(({ rotation = 0 }) => Math.abs(rotation) % 180 === 90);
  return {
    stream: stream.index,
    height: (isOnItsSide ? stream.width : stream.height) ?? 0,
    isCommon: stream.codec_name === "h264" && /^yuvj?420p$/.test(stream.pix_fmt ?? ""),
    isHdr: ["smpte2084", "arib-std-b67"].includes(stream.color_transfer ?? ""),
    startSeconds: Number(stream.start_time) || 0,
  };
}
