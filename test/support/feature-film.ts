import { renameSync, truncateSync, writeFileSync } from "node:fs";
import { endianness } from "node:os";
import { join } from "node:path";
import {
  aacEntry,
  box,
  bytes,
  FTYP,
  hex,
  moov,
  mpeg4VisualEntry,
  rows,
  trak,
} from "../../packages/media/src/testing/movies.ts";
import type { Cluster, MemberAddresses } from "./cluster.ts";
import { ask, hlsUrl, rtspUrl } from "./http.ts";
import { seeded } from "./link.ts";
import { RtspClient } from "./rtsp-client.ts";

export const [FRAME_MS, SOUND_MS] = [33, 21];

function words(values: number[]) {
  const buffer = Buffer.from(Uint32Array.from(values).buffer);
  return endianness() === "LE" ? buffer.swap32() : buffer;
}

/**
 * Adds a film of about 0.5 Mbit/s whose frame sizes and key frames are random, since a looped clip's index compresses
 * far better than a real one. Its samples are a hole in the file, which RTP carries as MPEG-4 Visual and AAC.
 */
export function putFeatureFilm(
  { folder, library }: Pick<Cluster, "folder" | "library">,
  path: string,
  seconds: number,
  seed = 1,
) {
  const random = seeded(7919 * seed);
  const between = (low: number, high: number) => low + Math.floor(random() * (high - low));
  const [video, sound] = [0, 1].map(() => ({ sizes: [] as number[], offsets: [] as number[] }));
  const keys: number[] = [];
  const moovOf = () => {
    const tables = ({ sizes, offsets }: typeof video, ms: number) => ({
      stts: rows("stts", [sizes.length, ms]),
      sizes: box("stsz", 0, 0, sizes.length, words(sizes)),
      stsc: rows("stsc", [1, 1, 1]),
      offsets: box("stco", 0, offsets.length, words(offsets)),
    });
    return moov(
      trak({
        ...tables(video, FRAME_MS),
        stsd: rows("stsd", [mpeg4VisualEntry()]),
        others: box("stss", 0, keys.length, words(keys.map((key) => key + 1))),
      }),
      trak({ ...tables(sound, SOUND_MS), id: 2, handler: "soun", stsd: rows("stsd", [aacEntry(hex("1190"))]) }),
    );
  };

  let mediaBytes = 0;
  const add = (track: typeof video, size: number) => {
    track.sizes.push(size);
    track.offsets.push(mediaBytes);
    mediaBytes += size;
  };
  for (let frame = 0, nextKey = 0; frame * FRAME_MS < 1000 * seconds; frame++) {
    add(video, frame === nextKey ? between(5000, 20_000) : between(100, 3000));
    if (frame === nextKey) nextKey = keys[keys.push(frame) - 1] + between(20, 100);
    while (sound.sizes.length * SOUND_MS < (frame + 1) * FRAME_MS) add(sound, between(100, 300));
  }
  const start = FTYP.length + moovOf().length + 8;
  for (const track of [video, sound]) track.offsets = track.offsets.map((offset) => start + offset);

  const unfinished = join(folder, "incoming");
  writeFileSync(unfinished, bytes(FTYP, moovOf(), 8 + mediaBytes, "mdat"));
  truncateSync(unfinished, start + mediaBytes);
  renameSync(unfinished, join(library, path));
  return { video, sound, keys };
}

export async function bodyAt(url: string) {
  const { status, body } = await ask(url);
  if (status !== 200) throw new Error(`${url}: ${status} ${body}`);
  return body;
}

/** Reads a film's playlists, and gives the URL that each track's files are under: the picture's, then the sound's. */
export async function openHls(member: MemberAddresses, path: string) {
  const master = hlsUrl(member, path);
  const playlists = `${await bodyAt(master)}`.match(/v-[\w-]+\/\d+\//g) ?? [];
  const tracks = playlists.sort().map((folder) => new URL(folder, master).href);
  await Promise.all(tracks.flatMap((track) => [bodyAt(`${track}index.m3u8`), bodyAt(`${track}init.mp4`)]));
  return tracks;
}

/** Each resolves when a new viewer has the first picture and sound from this time on. */
export const FIRST_FRAME = {
  async HLS(member: MemberAddresses, path: string, seconds: number) {
    const tracks = await openHls(member, path);
    await Promise.all(tracks.map((track) => bodyAt(`${track}${Math.floor(seconds / 4)}.m4s`)));
  },
  async RTSP(member: MemberAddresses, path: string, seconds: number) {
    const client = await new RtspClient(rtspUrl(member, path)).setUp();
    const { status, body } = await client.play({ Range: `npt=${seconds}-` });
    if (status !== 200) throw new Error(`PLAY: ${status} ${body}`);
    while (client.tracks.some((track) => track.frames === 0))
      await new Promise((resolve) => client.socket.once("data", resolve));
    client.close();
  },
};
