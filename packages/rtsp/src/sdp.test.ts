import { expect, test } from "vitest";
import { formatSdp } from "./sdp.ts";

test("a session lists each track under aggregate control, and its name stays on one line", () => {
  const sdp = formatSdp({
    name: "Été\r\na=evil",
    version: "3f a1",
    durationSeconds: 30.5,
    media: [
      { kind: "video", payloadType: 96, encoding: "H264", clockRate: 90_000, parameters: "a=1", control: "v" },
      {
        kind: "audio",
        payloadType: 97,
        encoding: "opus",
        clockRate: 48_000,
        channels: 2,
        parameters: "",
        control: "a",
        language: "fra",
      },
    ],
  });
  expect(sdp.split("\r\n")).toEqual([
    "v=0",
    expect.stringMatching(/^o=- \d+ 1 IN IP4 0\.0\.0\.0$/),
    "s=Été a=evil",
    "c=IN IP4 0.0.0.0",
    "t=0 0",
    "a=control:*",
    "a=range:npt=0.000-30.500",
    "m=video 0 RTP/AVP 96",
    "a=rtpmap:96 H264/90000",
    "a=fmtp:96 a=1",
    "a=control:v",
    "m=audio 0 RTP/AVP 97",
    "a=rtpmap:97 opus/48000/2",
    "a=lang:fra",
    "a=control:a",
    "",
  ]);
});
