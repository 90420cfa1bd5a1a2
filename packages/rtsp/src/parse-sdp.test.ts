import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { expect, test } from "vitest";
import { publicFiles } from "../../../test/support/public-data.ts";
import { MessageParser } from "./message-parser.ts";
import { parseSdp } from "./parse-sdp.ts";

const URL_ASKED = "rtsp://192.0.2.10/stream";
const ENCODINGS = {
  anjvision: "H265",
  dahua: "H264 MPEG4-GENERIC",
  geovision: "H264",
  h264dvr: "H264 PCMA",
  hikvision: "H264",
  reolink: "H264 MPEG4-GENERIC",
  tplink: "H265 PCMA",
  ubiquiti: "MPEG4-GENERIC OPUS H264",
  wowza: "MPEG4-GENERIC H264",
};

for (const file of publicFiles("sdp")) {
  test(`${basename(file)} parses`, () => {
    const [reply] = file.endsWith(".rtsp")
      ? [...new MessageParser().push(readFileSync(file))]
      : [{ body: readFileSync(file) }];
    const { media, durationSeconds } = parseSdp(`${reply.body}`, URL_ASKED, reply.headers?.get("content-base"));
    const maker = basename(file).split("-")[0];
    expect(media.map(({ encoding }) => encoding.toUpperCase()).join(" ")).toBe(ENCODINGS[maker]);
    for (const { control } of media) expect(control).toMatch(/^rtsp:\/\/[\w.]+(:554)?\/\w.*(track|video)/);
    expect(durationSeconds !== undefined).toBe(maker === "wowza");
  });
}
