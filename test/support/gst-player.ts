import { expect } from "vitest";
import { runProgram } from "./covey.ts";

// The decoder's own format pads its rows with leftover memory, which would get into the hashes.
const DECODE =
  "h264parse ! avdec_h264 ! videoconvert ! video/x-raw,format=YUY2 ! queue ! checksumsink hash=md5 sync=false";

async function hashesOf(pipeline: string) {
  const { status, stdout, stderr } = await runProgram("gst-launch-1.0", ["-q", ...pipeline.split(/\s+/)]);
  // At the end, GStreamer may cancel its own PAUSE, and then reports that as a closed connection.
  if (!stderr.includes("gst_rtspsrc_pause")) expect(status, stderr).toBe(0);
  return stdout.match(/\b[\da-f]{32}\b/g);
}

/** A hash of each picture that GStreamer decodes from an H.264 file. */
export const gstFileHashes = (file: string) => hashesOf(`filesrc location=${file} ! qtdemux ! ${DECODE}`);

/** The same from an RTSP title, whose AAC is decoded too. */
export const gstRtspHashes = (url: string, protocol: "tcp" | "udp") =>
  hashesOf(`rtspsrc location=${url} protocols=${protocol} name=source
    source. ! rtph264depay ! ${DECODE}
    source. ! rtpmp4gdepay ! avdec_aac ! queue ! fakesink`);
