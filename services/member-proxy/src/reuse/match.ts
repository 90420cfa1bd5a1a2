import { titleKey } from "@covey/library";
import type { ByteRange } from "@covey/media";
import { Likeness, type Title } from "@covey/proto";
import type { Donor } from "./donor.ts";
import { type Describe, type Find, follow, type Lead, pieceBytesFor, search, shifted } from "./pieces.ts";
import { plainLeads, probeSpacingFor, sample, survey } from "./survey.ts";

/** Bytes that are not where their neighbours were are first looked for this near. */
const NEARBY_BYTES = 1024 * 1024;
const MOST_LEADS = 8;

/**
 * One wanted title and its donors, with what has been learnt of where its bytes lie in them. Only bytes whose strong
 * hash is the origin's ever come out of it.
 */
export class Match {
  /** Whether any bytes have been found, or a donor is likely to have some. */
  isPromising: boolean;
  #donors: readonly Donor[];
  /** The latest lead that held in each region of the title, and in all. */
  readonly #anchors = new Map<number, Lead>();
  #latest: Lead | undefined;
  #remuxes: Lead[] = [];
  #unfoundPieces = 0;
  /** The last range came whole by one lead, so the next is first tried by a single hash. */
  #isSmooth = true;
  #vetted: Promise<void> | undefined;
  #surveyed: Promise<void> | undefined;
  #isSurveyed = false;

  constructor(
    private readonly sizeBytes: number,
    donors: readonly Donor[],
    /** A donor as it would be if it had been remuxed into the title, where both have an index. */
    private readonly remux: (donor: Donor) => Promise<Donor | undefined> = async () => undefined,
  ) {
    this.#donors = donors;
    this.isPromising = donors.some(({ likeness }) => likeness !== Likeness.POSSIBLE);
  }

  get hasFinds(): boolean {
    return this.#latest !== undefined;
  }

  hasDonor(title: Pick<Title, "path" | "version">): boolean {
    return this.#donors.some((donor) => titleKey(donor.title) === titleKey(title));
  }

  /** Where a range's bytes may be, best guess first. */
  leadsFor(range: ByteRange): Lead[] {
    const spacing = probeSpacingFor(this.sizeBytes);
    const [first, last] = [Math.floor(range.start / spacing), Math.floor(range.end / spacing)];
    const regions = [...Array.from({ length: 1 + last - first }, (_, i) => first + i), first - 1, last + 1, first - 2];
    const anchored = regions.flatMap((region) => this.#anchors.get(region) ?? []);
    // After a survey, a region with no anchor is new, unless the donor's part of it fell between two probes.
    const guessed = [
      ...(this.#latest ? [this.#latest] : []),
      ...this.#donors.flatMap((donor) => plainLeads(donor, this.sizeBytes)),
    ].filter(
      ({ donor, shift }) =>
        !this.#isSurveyed || !donor.holdsAll(shifted({ start: first * spacing, end: (last + 1) * spacing }, shift)),
    );
    return [...this.#remuxes, ...anchored, ...guessed]
      .filter(
        ({ donor, shift }, i, all) => i === all.findIndex((other) => other.donor === donor && other.shift === shift),
      )
      .filter(({ donor, shift }) => donor.holdsAny(shifted(range, shift)))
      .slice(0, MOST_LEADS);
  }

  /** The confirmed parts of a range. */
  async recover(range: ByteRange, describe: Describe): Promise<Find[]> {
    await this.vet(describe);
    if (!this.#latest && this.leadsFor(range).length === 0) await this.survey(describe);
    const leads = this.leadsFor(range);
    if (leads.length === 0) return [];

    const whole = leads.filter(({ donor, shift }) => donor.holdsAll(shifted(range, shift)));
    const pieces = this.#isSmooth && whole.length > 0 ? await describe([range], false) : [];
    for (const lead of whole.slice(0, 2)) {
      const finds = await follow(lead, pieces);
      if (finds.length > 0) return finds.map((find) => this.#learn(find));
    }
    return this.#recoverInPieces(range, describe);
  }

  /** Drops the donors that were only possible, unless a sample of them matches. */
  vet(describe: Describe): Promise<void> {
    this.#vetted ??= this.#keepIfSampled(({ likeness }) => likeness === Likeness.POSSIBLE, describe);
    return this.#vetted;
  }

  /** Searches the donors from end to end, once, and drops those in which nothing is found. */
  survey(describe: Describe): Promise<void> {
    this.#surveyed ??= (async () => {
      if (await this.#followSamples(describe)) return;
      if (this.#donors.length > 0) await survey(this.#donors, this.sizeBytes, describe, (find) => this.#learn(find));
      const fruitful = new Set(Array.from(this.#anchors.values(), ({ donor }) => donor));
      await this.#keepIfSampled((donor) => !fruitful.has(donor), describe);
      this.#isSurveyed = true;
      this.isPromising = this.#donors.length > 0;
    })();
    return this.#surveyed;
  }

  /** Two indexes tell where every sample has gone, with no search. True if that has been borne out. */
  async #followSamples(describe: Describe): Promise<boolean> {
    const remuxed = (await Promise.all(this.#donors.map(this.remux))).flatMap((donor) => donor ?? []);
    const finds = await sample(
      remuxed.map((donor) => ({ donor, shift: 0 })),
      this.sizeBytes,
      describe,
    );
    this.#remuxes = Array.from(new Set(finds.map((find) => this.#learn(find).donor)), (donor) => ({ donor, shift: 0 }));
    return finds.length > 0;
  }

  async #keepIfSampled(isDoubted: (donor: Donor) => boolean, describe: Describe): Promise<void> {
    const leads = this.#donors.filter(isDoubted).flatMap((donor) => plainLeads(donor, this.sizeBytes));
    const finds = (await sample(leads, this.sizeBytes, describe)).map((find) => this.#learn(find));
    this.#donors = this.#donors.filter((donor) => !isDoubted(donor) || finds.some((find) => find.donor === donor));
  }

  async #recoverInPieces(range: ByteRange, describe: Describe): Promise<Find[]> {
    const length = pieceBytesFor(this.sizeBytes);
    const starts = Array.from(
      { length: Math.ceil((range.end - range.start) / length) },
      (_, i) => range.start + i * length,
    );
    const unfound = new Set(
      await describe(
        starts.map((start) => ({ start, end: Math.min(range.end, start + length) })),
        true,
      ),
    );
    const finds: Find[] = [];
    const take = (found: Find[]): void => {
      for (const find of found) if (unfound.delete(find.piece)) finds.push(this.#learn(find));
    };
    const followLeads = async (): Promise<void> => {
      for (const lead of this.leadsFor(range)) take(await follow(lead, [...unfound]));
    };

    await followLeads();
    const searched = new Set<Donor>();
    for (const { donor, shift } of unfound.size > 0 ? this.leadsFor(range) : []) {
      if (searched.has(donor)) continue;
      searched.add(donor);
      const { start, end } = shifted(range, shift);
      take(await search(donor, { start: start - NEARBY_BYTES, end: end + NEARBY_BYTES }, [...unfound], length));
    }
    // One small edit explains two pieces. Any more may have come from anywhere.
    this.#unfoundPieces += unfound.size;
    if (unfound.size > 0 && (this.#unfoundPieces > 2 || finds.length === 0)) await this.survey(describe);
    if (unfound.size > 0) await followLeads();
    this.#isSmooth = unfound.size === 0 && finds.every(({ shift }) => shift === finds[0].shift);
    return finds;
  }

  #learn(find: Find): Find {
    this.#latest = { donor: find.donor, shift: find.shift };
    this.#anchors.set(Math.floor(find.piece.start / probeSpacingFor(this.sizeBytes)), this.#latest);
    this.isPromising = true;
    return find;
  }
}
