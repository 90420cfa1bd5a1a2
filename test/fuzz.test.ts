import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deflateSync, inflateSync } from "node:zlib";
import {
  buildIndex,
  decodeIndex,
  encodeIndex,
  encodePagedIndex,
  headerIn,
  initSegment,
  isKeyPayload,
  joinPages,
  MediaError,
  matroskaCues,
  matroskaOutline,
  mediaPlaylist,
  mediaSegment,
  pageIn,
  playOrder,
  readSubtitles,
  readTextTrack,
  renditionsOf,
  rtpFormat,
  splitPages,
  textTracksIn,
  writeWebVtt,
} from "@covey/media";
import { parseRanges } from "@covey/net";
import {
  digestFields,
  MessageParser,
  parseRange,
  parseRtp,
  parseSdp,
  parseTransport,
  RtspSyntaxError,
  readRtcp,
  senderReport,
} from "@covey/rtsp";
import { Mpeg7Error, readMpeg7 } from "@covey/search";
import { expect, test } from "vitest";
import { matroskaTextTracks } from "../packages/media/src/matroska/text-tracks.ts";
import { sourceOf } from "../packages/media/src/testing/movies.ts";
import { decodeChecked, encodeChecked } from "../services/member-proxy/src/store/checked-file.ts";
import { render } from "./support/ffmpeg.ts";
import { seeded } from "./support/link.ts";
import { mkvmerge } from "./support/matroska.ts";
import { mpeg7 } from "./support/mpeg7.ts";

const RUNS = Number(process.env.COVEY_FUZZ_RUNS ?? 2000);
const SEED = Number(process.env.COVEY_TEST_SEED ?? 1);
const EDGES = ["00000000", "ffffffff", "7fffffff", "80000000", "00000001", "0d0a", "2d31", "3965393939", "24"].map(
  (hex) => Buffer.from(hex, "hex"),
);

function mutate(sample: Buffer, random: () => number) {
  const below = (limit: number) => Math.floor(random() * limit);
  let bytes = Buffer.from(sample);
  for (let changes = 1 + below(4); changes > 0; changes--) {
    const [at, edge] = [below(bytes.length), EDGES[below(EDGES.length)]];
    const splice = (middle: Buffer, dropped = 0) =>
      Buffer.concat([bytes.subarray(0, at), middle, bytes.subarray(at + dropped)]);
    const ways = [
      () => splice(Buffer.of(below(256)), 1),
      () => splice(Buffer.of(bytes[at] ^ (1 << below(8))), 1),
      () => splice(edge, edge.length),
      () => splice(edge),
      () => splice(Buffer.alloc(0), below(20)),
      () => splice(bytes.subarray(below(bytes.length)).subarray(0, 40)),
    ];
    bytes = random() < 0.02 ? bytes.subarray(0, at) : ways[below(ways.length)]();
  }
  return bytes;
}

const film = readFileSync(join(import.meta.dirname, "fixtures/format-1/film.mp4"));
const indexOf = (bytes: Buffer) => buildIndex(sourceOf(bytes));
const moovAt = film.lastIndexOf("moov") - 4;
const extents = [
  { offset: 0, bytes: Buffer.from("first") },
  { offset: 90, bytes: Buffer.from("second") },
];

const pages = splitPages(await encodePagedIndex(await indexOf(film)));

/** A page is mutated before it is compressed, since zlib's checksum would stop nearly everything. */
async function usePage(number: number, plain: Buffer) {
  const mutated = new Map([...pages, [number, deflateSync(plain)]]);
  const outlined = renditionsOf(headerIn(mutated));
  for (const rendition of outlined) expect(mediaPlaylist(rendition, outlined)).not.toMatch(/NaN|Infinity/);
  const index = await decodeIndex(joinPages(mutated));
  index.tracks.map(rtpFormat);
  playOrder(index, film.length, 1000);
  if (number > 0) for (const rendition of renditionsOf(index)) mediaSegment(rendition, 0);
}

function expectOnlyText({ cues }: ReturnType<typeof readSubtitles>) {
  const timing = /^\d{2,3}:\d\d:\d\d\.\d{3} --> \d{2,3}:\d\d:\d\d\.\d{3}[ -;a-z]*\n/;
  for (const block of writeWebVtt(cues).split("\n\n").slice(1, -1)) {
    expect(block).toMatch(timing);
    expect(block.replace(timing, "").replace(/<\/?(b|i|u|ruby|rt)>/g, "")).toMatch(/^[^<>]+$/);
  }
}

const useSubtitles = (bytes: Buffer) => expectOnlyText(readSubtitles(bytes));
const SRT =
  "1\r\n00:00:00,100 --> 00:00:00,500\r\n{\\an8}<i>Déjà</i> &amp; vu\r\n\r\n2\r\n00:00,600 --> 00:01\r\nb\r\n";
const srtInput = [
  "-i",
  `data:text/plain;base64,${Buffer.from(SRT.replace("00:00,600 --> 00:01", "00:00:00,600 --> 00:00:01,000")).toString("base64")}`,
];
const subtitled = (codec: string, extension: string) =>
  readFileSync(
    render(["-f", "lavfi", "-i", "color=s=16x16:r=2:d=1", ...srtInput, "-c:v", "mpeg4", "-c:s", codec], extension),
  );

async function useTextTracks(bytes: Buffer) {
  const source = sourceOf(bytes);
  for (const { id } of textTracksIn((await indexOf(bytes)).tags)) expectOnlyText(await readTextTrack(source, id));
}

const TINY = "-f lavfi -i color=s=16x16:r=10:d=0.4 -f lavfi -i anullsrc=d=0.1:cl=mono -b:a 32k".split(" ");

/** With lacing, tags, chapters and compressed text. */
function smallMatroska() {
  const folder = mkdtempSync(join(tmpdir(), "covey-fuzz-"));
  const [text, chapters] = [join(folder, "a.srt"), join(folder, "chapters.txt")];
  writeFileSync(text, "1\n00:00:00,100 --> 00:00:00,300\nIce\n");
  writeFileSync(chapters, "CHAPTER01=00:00:00.000\nCHAPTER01NAME=Thaw\n");
  const sounds = "-map 0 -map 1 -map 1 -map 1 -c:a:0 aac -c:a:1 ac3 -c:a:2 libopus -bsf:v filter_units=remove_types=6";
  const parts = [render([...TINY, ...sounds.split(" ")], "mkv"), "--compression", "0:zlib", text];
  const bytes = readFileSync(mkvmerge(folder, "a.mkv", "--deterministic", "1", "--chapters", chapters, ...parts));
  rmSync(folder, { recursive: true });
  return bytes;
}

async function useMatroska(bytes: Buffer) {
  const source = sourceOf(bytes);
  expect((await matroskaOutline(source)).durationSeconds).toBeGreaterThanOrEqual(0);
  for (const { id } of await matroskaTextTracks(source))
    for (const { startSeconds } of await matroskaCues(source, id)) expect(startSeconds).not.toBeNaN();
  // What is built must survive being stored.
  const stored = await encodePagedIndex(await buildIndex(source));
  const index = await decodeIndex(stored).catch((cause) => Promise.reject(new Error("a bad index", { cause })));
  for (const { samples } of index.tracks)
    expect(samples.offsets.every((offset, i) => offset + samples.sizes[i] <= bytes.length)).toBe(true);
  index.tracks.map(rtpFormat);
  for (const rendition of renditionsOf(index)) {
    initSegment(rendition);
    mediaSegment(rendition, 0);
  }
}

/** A sound sample; what reads it and checks the result; and the one kind of error that it may throw. */
const TARGETS: Record<string, [Buffer | string, (bytes: Buffer) => unknown, (new (...args: never[]) => Error)?]> = {
  RTSP: [
    'SETUP rtsp://h/a RTSP/1.0\r\nCSeq: 1\r\nRange: npt=0:01:02.5-9\r\nAuthorization: Digest username="a", nc=1\r\nTransport: RTP/AVP;client_port=2-3,RTP/AVP/TCP;interleaved=0-1\r\nContent-Length: 2\r\n\r\nab$\0\0\x01x',
    (bytes) => {
      for (const { headers } of new MessageParser().push(bytes)) {
        for (const offer of parseTransport(headers?.get("transport") ?? ""))
          expect(offer.rtpPort ?? 1).toBeLessThan(65_536);
        expect(parseRange(headers?.get("range") ?? "")?.start ?? 0).toBeGreaterThanOrEqual(0);
        digestFields(headers?.get("authorization") ?? "");
      }
    },
    RtspSyntaxError,
  ],
  RTP: [
    Buffer.from("b1e0000100000002000000030000000400010001aaaaaaaa1800026501000167000002", "hex"),
    (bytes) => {
      const payload = parseRtp(bytes)?.payload ?? Buffer.alloc(0);
      expect(payload.length).toBeLessThanOrEqual(Math.max(0, bytes.length - 12));
      for (const encoding of ["H264", "H265", "MP4V-ES"]) isKeyPayload(encoding, payload);
    },
  ],
  RTCP: [
    senderReport({ ssrc: 1, cname: "a", wallClockMs: 0, rtpTime: 0, packets: 5, octets: 9, bye: true }),
    (bytes) => expect(readRtcp(bytes)?.packets ?? 0).toBeGreaterThanOrEqual(0),
  ],
  SDP: [
    "v=0\r\na=control:*\r\na=range:npt=0-9.5\r\nm=video 0 RTP/AVP 96\r\na=rtpmap:96 H264/90000\r\na=fmtp:96 a=1\r\na=control:t1\r\nm=audio 0 RTP/AVP 8\r\n",
    (bytes) => {
      for (const { clockRate, payloadType } of parseSdp(bytes.toString(), "rtsp://h/a").media)
        expect([clockRate > 0, payloadType >= 0 && payloadType < 128]).toEqual([true, true]);
    },
  ],
  "HTTP ranges": [
    "bytes=0-1, 500-, -20",
    (bytes) => {
      for (const { start, end } of parseRanges(bytes.toString(), 999) ?? [])
        expect(start >= 0 && start < end && end <= 999).toBe(true);
    },
  ],
  MP4: [
    film.subarray(moovAt),
    async (moov) => {
      const bytes = Buffer.concat([film.subarray(0, moovAt), moov]);
      const index = await indexOf(bytes);
      for (const { samples } of index.tracks)
        expect(
          samples.offsets.every((offset, i) => samples.sizes[i] === 0 || offset + samples.sizes[i] <= bytes.length),
        ).toBe(true);
      index.tracks.map(rtpFormat);
      playOrder(index, bytes.length, 1000);
      renditionsOf(index);
      headerIn(splitPages(await encodePagedIndex(index)));
    },
    MediaError,
  ],
  Matroska: [smallMatroska(), useMatroska, MediaError],
  "Matroska of unknown size": [
    readFileSync(render([...TINY, "-c:v", "libvpx-vp9", "-c:a", "eac3", "-live", "1"], "mkv")),
    useMatroska,
    MediaError,
  ],
  "stored indexes": [
    await encodeIndex(await indexOf(film)),
    async (bytes) => expect((await decodeIndex(bytes)).tracks).toHaveLength(2),
    MediaError,
  ],
  "indexes in pages": [
    joinPages(pages),
    async (bytes) => expect((await decodeIndex(bytes)).tracks).toHaveLength(2),
    MediaError,
  ],
  "headers of indexes": [inflateSync(pageIn(pages, 0)), (bytes) => usePage(0, bytes), MediaError],
  "pages of indexes": [inflateSync(pageIn(pages, 1)), (bytes) => usePage(1, bytes), MediaError],
  "stored files": [
    Buffer.concat(encodeChecked("name", extents)),
    (bytes) => expect(decodeChecked("name", bytes) ?? extents).toEqual(extents),
  ],
  SRT: [SRT, useSubtitles, MediaError],
  WebVTT: [
    "WEBVTT\n\nNOTE a\n\nid\n00:01.000 --> 00:02.000 line:5%,end\n<v A><ruby>b<rt>c</rt></ruby>\n",
    useSubtitles,
    MediaError,
  ],
  ASS: [
    "[V4 Styles]\nFormat: Name, Bold, Alignment\nStyle: A,-1,6\n[Events]\nFormat: Start, End, Style, Text\nDialogue: 0:00:01.00,0:00:02.00,A,{\\i1\\a5}a\\Nb{\\r},c\n",
    useSubtitles,
    MediaError,
  ],
  "MP4 text tracks": [subtitled("mov_text", "mp4"), useTextTracks, MediaError],
  "Matroska text tracks": [subtitled("ass", "mkv"), useTextTracks, MediaError],
  "MPEG-7": [
    mpeg7({ title: "a", said: "b" }),
    (bytes) => expect(readMpeg7(bytes).segments.every(({ startSeconds }) => startSeconds >= 0)).toBe(true),
    Mpeg7Error,
  ],
};

test.each(Object.keys(TARGETS))(
  "mutated %s give a sound result or a clear error",
  { timeout: 30 * RUNS },
  async (name) => {
    const [sample, read, Allowed] = TARGETS[name];
    const random = seeded(SEED + 99_991);
    await read(Buffer.from(sample));
    for (let run = 0; run < RUNS; run++) {
      const bytes = mutate(Buffer.from(sample), random);
      try {
        await read(bytes);
      } catch (cause) {
        if (!(Allowed && cause instanceof Allowed))
          throw new Error(`run ${run} of seed ${SEED}: ${bytes.toString("hex").slice(0, 400)}`, { cause });
      }
    }
  },
);
