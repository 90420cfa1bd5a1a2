import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { startUp, suiteScope } from "./support/cluster.ts";
import { clip, expectSameFilm, play, playRtsp, render } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, rtspUrl, watch } from "./support/http.ts";
import { publicFiles } from "./support/public-data.ts";
import { RtspClient } from "./support/rtsp-client.ts";

const from = (options: string, extension?: string) =>
  render(options.replaceAll("CLIP", clip({ seconds: 5 })).split(" "), extension);
const FILES: Record<string, string> = {
  "cut.mp4": from("-ss 1.3 -i CLIP -c copy"),
  "late sound.mp4": from("-i CLIP -itsoffset 0.7 -i CLIP -map 0:v -map 1:a -c copy"),
  "partly fragmented.mp4": from("-i CLIP -c copy -movflags frag_keyframe"),
  "negative offsets.mp4": from("-i CLIP -c copy -movflags negative_cts_offsets"),
  "uneven é+#%.M4V": from(
    "-i CLIP -vf select=lt(mod(n\\,7)\\,4) -vsync vfr -force_key_frames 0.3,0.9,4.4 -preset ultrafast -c:a copy",
  ),
  "several pages.mp4": from(
    "-i CLIP -vf fps=250,scale=64:48,noise=alls=20:allf=t -preset veryfast -c:a libopus -frame_duration 2.5",
  ),
  "timecode.mov": from("-i CLIP -c:v copy -c:a libmp3lame -timecode 01:00:00:00", "mov"),
  "hevc and opus.mp4": from("-i CLIP -c:v libx265 -preset ultrafast -x265-params log-level=none -c:a libopus"),
  "part 2.mp4": from("-i CLIP -r 30000/1001 -c:v mpeg4 -bf 2 -q 2 -c:a copy"),
  ...Object.fromEntries(publicFiles("mp4").map((file) => [basename(file), file])),
};
const REFUSED = { ENCRYPTED: "encrypted", av1: "AV1", vp9: "VP9" };

const scope = suiteScope();
let member;
beforeAll(async () => {
  [member] = (await startUp(FILES, { members: 1, "block-size": "64KiB" }, scope.defer)).members;
});
afterAll(scope.cleanUp);

// The longest start first, and the others play meanwhile.
const isLong = (path: string) => Number(/\d\ds/.test(path));
describe.concurrent("a file is exact over HTTP, and gives its frames over HLS and RTSP", () => {
  test.for(Object.keys(FILES).sort((a, b) => isLong(b) - isLong(a)))(
    "%s",
    { timeout: 180_000 },
    async (path, { onTestFinished }) => {
      const cause = Object.entries(REFUSED).find(([word]) => path.includes(word))?.[1];
      const refusal = { status: 415, body: expect.stringMatching(new RegExp(`${path}.*${cause}`)) };
      if (cause)
        expect(await new RtspClient(rtspUrl(member, path), onTestFinished).ask("DESCRIBE")).toMatchObject(refusal);

      if (cause === "encrypted") {
        const { status, body } = await ask(hlsUrl(member, path));
        expect({ status, body: `${body}` }).toEqual(refusal);
      } else {
        const [original, overHls, overRtsp] = await Promise.all([
          play(FILES[path]),
          play(hlsUrl(member, path)),
          // ffmpeg cannot receive E-AC-3 over RTP.
          cause || path.includes("eac3") ? undefined : playRtsp(rtspUrl(member, path), "tcp"),
        ]);
        // ffmpeg puts this file's picture late by its most negative composition offset, where its tables say 0.
        if (path.includes("mediabunny-fragmented")) for (const frame of original.video) frame.seconds -= 2 / 24;
        // Where an edit begins inside a frame, ffmpeg moves the file's picture up to that frame's start.
        const { video } = original;
        const frameSeconds = video.length > 1 ? video[1].seconds - video[0].seconds : undefined;
        expectSameFilm(overHls, original, frameSeconds);
        if (overRtsp) expectSameFilm(overRtsp, original, frameSeconds);
      }
      expect(hash(await watch(member, path))).toBe(hash(readFileSync(FILES[path])));
    },
  );
});
