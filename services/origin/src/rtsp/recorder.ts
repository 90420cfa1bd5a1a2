import { type FileHandle, open, rm } from "node:fs/promises";
import {
  encodePacketSample,
  isKeyPayload,
  type MediaIndex,
  ParameterSets,
  packetTrack,
  type RecordedSample,
} from "@covey/media";
import type { Media } from "@covey/rtsp";
import { type Log, messageOf } from "@covey/runtime";
import type { Server } from "./dial.ts";
import { PacketLog, Splicer } from "./packet-log.ts";
import { Pull } from "./pull.ts";
import type { Pulled } from "./source-track.ts";

/** Losses closer together than this are repaired in one play, which begins a little before the first. */
const [CLUSTER_SECONDS, RUN_UP_SECONDS] = [15, 2];
const NEARBY_PACKETS = 5000;

interface RecorderOptions {
  server: Server;
  signal: AbortSignal;
  log: Log;
}

/** Records stored video: once over UDP, and then over TCP wherever that lost packets. */
export class Recorder {
  #tracks: { media: Media; log: PacketLog }[] = [];
  #spooledBytes = 0;

  private constructor(
    private readonly options: RecorderOptions,
    private readonly spool: FileHandle,
  ) {}

  /** Writes the packet file, and returns its index. */
  static async record(file: string, options: RecorderOptions): Promise<MediaIndex> {
    const spool = await open(`${file}.spool`, "w+");
    try {
      const recorder = new Recorder(options, spool);
      await recorder.#recordWhole();
      return await recorder.#write(file);
    } finally {
      await spool.close();
      await rm(`${file}.spool`, { force: true });
    }
  }

  async #recordWhole(): Promise<void> {
    const { log, signal } = this.options;
    try {
      await this.#take("udp");
      const lostPackets = this.#lossTimes().length;
      if (lostPackets > 0) log.info({ lostPackets }, "repairing a recording over TCP");
      for (const [from, to] of clusters(this.#lossTimes())) await this.#repair(from, to);
      if (this.#lossTimes().length > 0) throw new Error("some losses could not be repaired");
    } catch (error) {
      signal.throwIfAborted();
      log.info({ cause: messageOf(error) }, "recording again, over TCP");
      await this.#take("tcp");
    }
  }

  async #take(transport: "udp" | "tcp"): Promise<void> {
    const { server, signal } = this.options;
    const pull = await Pull.describe(server, signal);
    this.#tracks = pull.tracks.map(({ media }) => ({ media, log: new PacketLog() }));
    this.#spooledBytes = 0;
    try {
      for await (const batch of pull.play(transport, 0, signal)) await this.#keep(batch);
    } finally {
      pull.close();
    }
    for (const [i, { log }] of this.#tracks.entries())
      log.isEndKnown = pull.tracks[i].sentPackets === log.offsets.length;
    // A server may also say BYE because it is being stopped.
    const reached = Math.max(...this.#tracks.map(({ media, log }) => (log.times.at(-1) ?? 0) / media.clockRate));
    const duration = pull.description.durationSeconds ?? 0;
    if (reached < duration - Math.max(1, duration / 100))
      throw new Error(`it ended after ${reached.toFixed(1)} of ${duration} s`);
  }

  async #repair(fromSeconds: number, toSeconds: number): Promise<void> {
    const { server, signal } = this.options;
    const start = Math.max(0, fromSeconds - RUN_UP_SECONDS);
    const tracks = this.#tracks.map(({ media, log }) => {
      const losses = log
        .losses()
        .filter((number) => secondsOf(media, log, number) >= fromSeconds && secondsOf(media, log, number) <= toSeconds);
      const last = losses.at(-1) ?? -2;
      return {
        last,
        splicer: new Splicer(log, [(losses[0] ?? 0) - NEARBY_PACKETS, last + NEARBY_PACKETS], start === 0),
      };
    });
    const pull = await Pull.describe(server, signal);
    try {
      for await (const batch of pull.play("tcp", start, signal)) {
        await this.#keep(batch.flatMap((packet) => tracks[packet.track].splicer.push(packet)));
        if (tracks.every(({ last, splicer }) => splicer.reached > last)) return;
      }
      await this.#keep(tracks.flatMap(({ splicer }) => splicer.end()));
    } finally {
      pull.close();
    }
  }

  async #keep(packets: readonly Pulled[]): Promise<void> {
    const position = this.#spooledBytes;
    const payloads: Buffer[] = [];
    for (const packet of packets) {
      if (!this.#tracks[packet.track].log.add(packet, this.#spooledBytes)) continue;
      this.#spooledBytes += packet.payload.length;
      payloads.push(packet.payload);
    }
    const { bytesWritten } = await this.spool.writev(payloads, position);
    if (position + bytesWritten < this.#spooledBytes) throw new Error("the disk is full");
  }

  #lossTimes(): number[] {
    return this.#tracks
      .flatMap(({ media, log }) => log.losses().map((number) => secondsOf(media, log, number)))
      .sort((a, b) => a - b);
  }

  /** Interleaves the tracks by time, so that a prefix of the file is a prefix of the film. */
  async #write(file: string): Promise<MediaIndex> {
    const tracks = this.#tracks
      .filter(({ log }) => log.offsets.length > 0)
      .map((track) => ({ ...track, next: 0, sets: new ParameterSets(track.media), samples: [] as RecordedSample[] }));
    const out = await open(file, "w");
    try {
      for (let offset = 0; ; ) {
        const left = tracks.filter(({ log, next }) => next < log.offsets.length);
        const [track] = left.sort((a, b) => secondsOf(a.media, a.log, a.next) - secondsOf(b.media, b.log, b.next));
        if (!track) break;
        const { media, log } = track;
        while (!log.has(track.next) && track.next < log.offsets.length) track.next++;
        const time = log.times[track.next];
        const payloads: Buffer[] = [];
        // A repaired packet's time may be a tick off its neighbours'.
        for (; log.has(track.next) && Math.abs(log.times[track.next] - time) <= 1; track.next++) {
          payloads.push(
            (
              await this.spool.read(
                Buffer.alloc(log.lengths[track.next]),
                0,
                log.lengths[track.next],
                log.offsets[track.next],
              )
            ).buffer,
          );
        }
        if (payloads.length === 0) continue;
        const isKey = payloads.some((payload) => isKeyPayload(media.encoding, payload));
        const lacking = track.sets.read(payloads);
        // A viewer may seek to any key frame.
        if (isKey) payloads.splice(lacking.at, 0, ...lacking.payloads);
        const sample = encodePacketSample(payloads);
        track.samples.push({ offset, size: sample.length, time, isKey });
        await out.appendFile(sample);
        offset += sample.length;
        this.options.signal.throwIfAborted();
      }
      await out.sync();
    } finally {
      await out.close();
    }
    const indexed = tracks.map(({ media, samples }, i) => packetTrack(i + 1, media, samples));
    return {
      tracks: indexed,
      durationSeconds: Math.max(...indexed.map((track) => track.endSeconds)),
      headerRanges: [],
      tags: {},
    };
  }
}

function secondsOf({ clockRate }: Media, { times }: PacketLog, number: number): number {
  return (times[Math.min(number, times.length - 1)] ?? 0) / clockRate;
}

function clusters(times: readonly number[]): [from: number, to: number][] {
  const found: [number, number][] = [];
  for (const time of times) {
    const last = found.at(-1);
    if (last && time - last[1] < CLUSTER_SECONDS) last[1] = time;
    else found.push([time, time]);
  }
  return found;
}
