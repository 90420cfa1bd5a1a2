import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { buildIndex } from "../containers.ts";
import { withSubtitles } from "../hls/subtitles.ts";
import { clipMaker, H264, PICTURE } from "../testing/clips.ts";
import { box, bytes, movie, rows, sourceOf, trak } from "../testing/movies.ts";
import { writeWebVtt } from "./cues.ts";
import { displayNames, labelOfWords } from "./labels.ts";
import { readSubtitles } from "./read-subtitles.ts";
import { readTextTrack, textTracksIn } from "./text-tracks.ts";

const make = clipMaker();
const srt = (text: string) => `1\r\n00:00:01,000 --> 00:00:02,500\r\n${text}\r\n`;
const read = (file: string) => readSubtitles(Buffer.from(file));
const brief = ({ cues }: ReturnType<typeof read>) => cues.map((cue) => [cue.startMs, cue.endMs, cue.text]);

test.each([
  ["windows-1252", "fr", "Déjà vu, à l’école… un cœur à 5 €"],
  ["windows-1252", "", "¿Qué pasó, señor? Größe"],
  ["windows-1250", "pl", "Zażółć gęślą jaźń, proszę się nie śmiać"],
  ["windows-1250", "", "Příliš žluťoučký kůň se napil a pak řekl, že ještě neví, proč to všechno dělá. ".repeat(4)],
  ["windows-1254", "tr", "Işığı söndür, şimdi değil"],
  ["windows-1251", "", "Привет, как дела? Это очень хорошо, что ты пришёл"],
  ["koi8-r", "ru", "Привет, как дела? Это очень хорошо, что ты не забыл"],
  ["windows-1253", "el", "Καλημέρα, τι κάνεις σήμερα το πρωί"],
  ["windows-1255", "he", "שלום, מה שלומך היום"],
  ["windows-1256", "ar", "مرحبا، كيف حالك اليوم"],
  ["shift_jis", "", "こんにちは、今日はいい天気ですね。どこへ行きますか"],
  ["gb18030", "zh", "你好，我们今天去看电影，这是一个很好的主意"],
  ["big5", "zh", "你好，我們今天去看電影，這是一個很好的主意"],
  ["euc-kr", "", "안녕하세요, 오늘은 날씨가 정말 좋습니다. 이것은 자막입니다"],
  ["utf-8", "ru", "Déjà 見た 🎬"],
  ["utf-16le", "", "Déjà 見た 🎬"],
  ["utf-16be", "", "Déjà 見た 🎬"],
  ["utf-32", "", "Déjà 見た 🎬"],
])("%s is read, with the language %j", (encoding, language, text) => {
  expect(brief(readSubtitles(iconv.encode(srt(text), encoding), language))).toEqual([[1000, 2500, text.trim()]]);
});

test("SRT is read without numbers, hours or blank lines, and a damaged cue is named and left out", () => {
  const list = read(
    "00:01.5 --> 00:02\n1984\n\n\n2\n0:00:03,000-->0:00:04,000 X1:1\nOne\n\nTwo\n3\n00:00:05,000 --> 00:0x\nLost\n\n4\n01:00:00,000 --> 01:00:01,000\nEnd",
  );
  expect(brief(list)).toEqual([
    [1500, 2000, "1984"],
    [3000, 4000, "One\nTwo"],
    [3_600_000, 3_601_000, "End"],
  ]);
  expect(list.fault).toBe("line 11: the times cannot be read");
});

test.each([
  ["", "it is empty"],
  ["<html>Not found</html>", "it has no SRT, WebVTT or ASS cues"],
  ["1\n00:00:09,000 --> 00:00:02,000\nBack", "line 2: the cue ends before it starts"],
  [srt("a").repeat(100_001), "it has more than 100000 cues"],
  [" ".repeat(9 * 2 ** 20), "it is over the limit of 8 MiB for subtitles"],
])("file %# is refused with its cause", (file, cause) => {
  expect(() => read(file)).toThrow(cause);
});

test("WebVTT keeps its places and loses its comments and style sheets", () => {
  const file =
    "WEBVTT\n\nSTYLE\n::cue { background: url(x) }\n\nintro\n00:01.000 --> 00:02.000 line:10% region:a\n<v Ann><i.loud>Hi</i> &amp; bye\n\nNOTE no\n";
  expect(writeWebVtt(read(file).cues)).toBe(
    "WEBVTT\n\n00:00:01.000 --> 00:00:02.000 line:10%\n<i>Hi</i> &amp; bye\n\n",
  );
});

test("ASS keeps italics, bold and places, and loses drawings and comments", () => {
  const file = String.raw`[Script Info]
[V4+ Styles]
Format: Name, Italic, Alignment
Style: Sign,-1,8
[Events]
Format: Start, End, Style, Text
Dialogue: 0:00:03.00,0:00:04.50,Sign,Up{\i0}, here
Comment: 0:00:01.00,0:00:02.00,Default,No
Dialogue: 0:00:01.00,0:00:02.00,Default,{\p1}m 0 0 l 1 1{\p0}
Dialogue: 0:00:01.00,0:00:02.00,Default,{\blur2\b1\pos(1,2)}A\N\N{\r}<b>{note}`;
  expect(writeWebVtt(read(file).cues)).toBe(
    "WEBVTT\n\n00:00:01.000 --> 00:00:02.000\n<b>A</b>\n&lt;b&gt;\n\n00:00:03.000 --> 00:00:04.500 line:0\n<i>Up</i>, here\n\n",
  );
});

test("whatever a cue holds, it stays one cue of text, and reads back the same", () => {
  const parts = `<i>|</i>|<b>|</b>|<script>|<img src=x onerror=a>|<i onclick=a>|-->|&|&amp;|<|>|{\\u1}|\n|\r|\0| |a|é|<br>`;
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...parts.split("|")), { maxLength: 20 }), (pieces) => {
      const written = writeWebVtt(read(srt(`x${pieces.join("")}`)).cues);
      const [, text] = /^WEBVTT\n\n.*\n((?:.+\n)+)\n$/.exec(written) ?? [];
      expect(text.replace(/<\/?[biu]>/g, "")).not.toMatch(/[<>\0]/);
      expect(writeWebVtt(read(written).cues)).toBe(written);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test("names give languages and flags, and a playlist has one default and no two names alike", () => {
  const names = ["fre", "en.forced", "English.hi.default", "hi", "pt_BR.default", 'en.a"b', "en", "en", ""];
  const labels = names.map((name) => labelOfWords(name.split(".")));
  expect(labels.map(({ language }) => language).join(" ")).toBe("fr en en hi pt-BR en en en und");
  const shown = displayNames(labels);
  expect(shown.join("|")).toBe(
    "French|English (forced)|English (SDH)|Hindi|Brazilian Portuguese|English (a'b)|English|English 2|Subtitles",
  );
  const master = withSubtitles(
    "#EXT-X-STREAM-INF:BANDWIDTH=1\na\n",
    labels.map((label, i) => ({ ...label, name: shown[i], uri: "u" })),
  );
  expect(["DEFAULT=YES", "AUTOSELECT=NO", "FORCED=YES"].map((flag) => master.split(flag).length - 1)).toEqual([
    1, 2, 1,
  ]);
});

test.each([
  ["srt.mkv", "-c:s srt", 400],
  ["ass.mkv", "-c:s ass", 400],
  ["vtt.mkv", "-c:s webvtt", 400],
  ["plain.mp4", "", 400],
  ["quick.mov", "", 400],
  // In fragments, ffmpeg writes each cue as lasting until the next.
  ["fragmented.mp4", "-movflags frag_keyframe+delay_moov", 1000],
])("the text track of %s is listed and read with its styles", async (name, flags, firstEndMs) => {
  const input = `${make("base.mp4", PICTURE, H264)}.srt`;
  writeFileSync(
    input,
    "1\n00:00:00,000 --> 00:00:00,400\nFirst\n\n2\n00:00:01,000 --> 00:00:01,500\nDéjà <i>vu</i> & co\n",
  );
  const options = `-c:s mov_text -metadata:s:s:0 language=fra ${flags}`.trim();
  const file = readFileSync(make(name, PICTURE, ["-i", input], H264, options));
  const tracks = textTracksIn((await buildIndex(sourceOf(file))).tags);
  expect(tracks).toMatchObject([{ id: 2, language: "fr", isForced: false }]);
  expect(brief(await readTextTrack(sourceOf(file), 2))).toEqual([
    [0, firstEndMs, "First"],
    [1000, 1500, "Déjà <i>vu</i> &amp; co"],
  ]);
});

test("a wvtt cue that spans samples is one cue", async () => {
  const cue = (text: string) => box("vttc", box("payl", Buffer.from(text)));
  const samples = [cue("Long"), bytes(cue("Long"), cue("Short")), box("vtte")];
  const file = movie(
    trak(),
    trak({
      id: 2,
      handler: "text",
      stsd: box("stsd", 0, 1, box("wvtt", 0, 1)),
      stts: rows("stts", [3, 1000]),
      sizes: box("stsz", 0, 0, 3, ...samples.map(({ length }) => length)),
      stsc: rows("stsc", [1, 3, 1]),
      offsets: rows("stco", [500]),
    }),
  );
  bytes(...samples).copy(file, 500);
  const [long, short] = (await readTextTrack(sourceOf(file), 2)).cues;
  expect([long.text, short.text, long.startMs, long.endMs]).toEqual(["Long", "Short", 0, short.endMs]);
});
