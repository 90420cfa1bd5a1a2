import type { SeedPlace, SeedTitle } from "@covey/cluster-head";
import { cutIntoBlocks } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { SeedOutcome } from "@covey/proto";
import { readRanges, whyUnreadable } from "./drive.ts";
import { Gaps } from "./gaps.ts";
import type { Match, Source } from "./recognise.ts";
import { type Site, TitleFailure } from "./site.ts";
import { Window } from "./window.ts";

const MiB = 1024 * 1024;
const RUN = { bytes: 4 * MiB, blocks: 256 };
/** The most is what an origin hashes for a site in 750 ms. */
const IN_FLIGHT = { least: 8 * MiB, most: 96 * MiB };
/** An answer that takes longer has waited for a slow LAN or disk, and more in flight would only time out. */
const SLOW_MS = 5000;
/** Small titles go 256 at a time and large ones two, so that a spinning drive seldom seeks. */
const TITLE_WEIGHT = { least: MiB / 2, most: 64 * MiB, all: 128 * MiB };
/** A failing drive takes seconds over each. */
const MAX_FAILED_READS = 8;

/** What became of a title's bytes. The four add up to its size, unless there is a failure. */
export interface Tally {
  storedBytes: number;
  heldBytes: number;
  /** Those that the drive does not have as the library does. */
  outOfDateBytes: number;
  noRoomBytes: number;
  /** Why some of the file could not be read. */
  damage?: string;
  /** Why the site could not take the rest. */
  failure?: string;
}

interface Job {
  title: SeedTitle;
  gaps: Gaps;
  /** The gaps, less the blocks that the origin has refused. */
  unrefuted: Gaps;
  tally: Tally;
  /** The members that have turned a block away. */
  full: string[];
  failedReads: number;
}

/** Reads the blocks that the site lacks and sends them to members, which confirm them. */
export class Sender {
  readonly #inFlight = new Window(IN_FLIGHT.most / 3);
  /** The last read. Each waits for the one before, so that the drive is read in order. */
  #reading: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly site: Site,
    private readonly onProgress: (bytes: number) => void,
  ) {}

  async sendAll(matches: readonly Match[]): Promise<Map<Match, Tally>> {
    const tallies = new Map<Match, Tally>();
    await new Window(TITLE_WEIGHT.all).each(
      matches,
      async (match) => void tallies.set(match, await this.#sendTitle(match)),
      ({ title }) => Math.min(TITLE_WEIGHT.most, Math.max(TITLE_WEIGHT.least, title.sizeBytes)),
    );
    return tallies;
  }

  async #sendTitle({ title, sources }: Match): Promise<Tally> {
    const tally: Tally = { storedBytes: 0, heldBytes: 0, outOfDateBytes: 0, noRoomBytes: 0 };
    const [gaps, unrefuted] = [new Gaps(title.sizeBytes), new Gaps(title.sizeBytes)];
    const job: Job = { title, gaps, unrefuted, tally, full: [], failedReads: 0 };
    try {
      const didFit = await this.site.patiently(() => this.#sendToMembers(job, sources));
      tally.noRoomBytes = didFit ? 0 : unrefuted.bytes;
      tally.outOfDateBytes = gaps.bytes - tally.noRoomBytes;
    } catch (error) {
      if (!(error instanceof TitleFailure)) throw error;
      tally.failure = error.message;
    }
    this.onProgress(unrefuted.bytes);
    return tally;
  }

  /** False if the members filled up first. */
  async #sendToMembers(job: Job, sources: readonly Source[]): Promise<boolean> {
    for (;;) {
      const { held, member } = await this.site.place(job.title, job.full);
      for (const range of held) this.#record(job, range, SeedOutcome.HELD);
      if (job.gaps.bytes === 0 || sources.length === 0) return true;
      if (!member) return false;
      for (const source of sources) await this.#sendFrom(source, job, member);
      if (!job.full.includes(member.id)) return true;
    }
  }

  async #sendFrom(source: Source, job: Job, member: Required<SeedPlace>["member"]): Promise<void> {
    const { id, blockSize } = member;
    const within = { start: -source.shift, end: source.file.sizeBytes - source.shift };
    const blocksAtOnce = Math.max(1, Math.min(RUN.blocks, Math.floor(RUN.bytes / blockSize)));
    function* runs(): Generator<ByteRange> {
      for (const run of job.gaps.runs(within, blockSize, blocksAtOnce)) {
        if (job.full.includes(id) || job.failedReads >= MAX_FAILED_READS) return;
        yield run;
      }
    }
    const sendRun = async (run: ByteRange): Promise<void> => {
      const bytes = await this.#read(source, run, job);
      if (!bytes) return;
      const sentMs = performance.now();
      const outcomes = await this.site.send(job.title, id, run.start, bytes);
      const limit = this.#inFlight.limit + (performance.now() - sentMs < SLOW_MS ? bytes.length : -bytes.length);
      this.#inFlight.limit = Math.min(IN_FLIGHT.most, Math.max(IN_FLIGHT.least, limit));
      for (const [i, block] of cutIntoBlocks(run, blockSize).entries()) {
        if (outcomes[i] !== SeedOutcome.NO_ROOM) this.#record(job, block, outcomes[i]);
        else if (!job.full.includes(id)) job.full.push(id);
      }
    };
    await this.#inFlight.each(runs(), sendRun, ({ start, end }) => end - start);
  }

  #record({ tally, gaps, unrefuted }: Job, range: ByteRange, outcome: SeedOutcome): void {
    if (outcome === SeedOutcome.STORED) tally.storedBytes += gaps.fill(range);
    if (outcome === SeedOutcome.HELD) tally.heldBytes += gaps.fill(range);
    this.onProgress(unrefuted.fill(range));
  }

  async #read({ file, shift }: Source, { start, end }: ByteRange, job: Job): Promise<Buffer | undefined> {
    const read = this.#reading.then(() => readRanges(file, [{ start: start + shift, end: end + shift }]));
    this.#reading = read.catch(() => {});
    try {
      const [bytes] = await read;
      if (bytes.length === end - start) return bytes;
      job.tally.damage = "was cut short while it was read";
    } catch (error) {
      job.tally.damage = whyUnreadable(error);
    }
    job.failedReads++;
    return undefined;
  }
}
