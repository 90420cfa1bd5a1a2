import {
  addToDeciles,
  Baseline,
  EvictionManager,
  finish,
  History,
  homesAmong,
  type Layout,
  type Placement,
  type PlacementInput,
  place,
  REPLACEMENTS,
  type ReplacementName,
} from "@covey/policy";
import { type Model, type Outcome, watchedBytesOf } from "./model.ts";
import type { Request } from "./workloads.ts";

interface Member {
  id: string;
  number: number;
  capacityBytes: number;
  eviction: EvictionManager;
  plannedBytes: Map<string, number>;
  servedBytes: number;
}

export interface CoveyOptions {
  members: number;
  capacityBytes: number;
  replacement: ReplacementName;
  /** Without it there is no head. */
  planning?: Pick<PlacementInput, "policy" | "replicas"> & { history: number };
}

/** The members' eviction managers and the head's planner, joined as the read path and the filler join them. */
export class CoveyModel implements Model {
  uplinkBytes = 0;
  replacedBytes = 0;
  readonly #members: Member[];
  readonly #homeOf: (path: string) => Member | undefined;
  readonly #layouts = new Map<string, Layout>();
  readonly #history: History;
  readonly #baseline = new Baseline();
  #plan = new Map<string, Placement>();

  constructor(private readonly options: CoveyOptions) {
    const { capacityBytes } = options;
    this.#members = Array.from({ length: options.members }, (_, number) => {
      const plannedBytes = new Map<string, number>();
      const eviction = new EvictionManager({
        capacityBytes,
        replacement: REPLACEMENTS[options.replacement](),
        claimOf: (title) => ({ plannedBytes: plannedBytes.get(title) ?? 0 }),
        isInUse: () => false,
      });
      return { id: `m${number + 1}`, number, capacityBytes, eviction, plannedBytes, servedBytes: 0 };
    });
    this.#homeOf = homesAmong(this.#members);
    this.#history = new History(options.planning?.history ?? 1);
    this.#baseline.setMembers(this.#members);
  }

  view(request: Request, number: number): Outcome {
    const { title, timeMs } = request;
    const asked = this.#members[number];
    const holders = this.#members.filter(({ eviction }) => eviction.heldBytes(title.key) === title.sizeBytes);
    const server = holders.includes(asked)
      ? asked
      : (holders.sort((a, b) => a.servedBytes - b.servedBytes)[0] ?? asked);

    const before = this.uplinkBytes;
    const sources = Array.from({ length: request.blocks }, (_, block) =>
      this.#read(server, title, block, timeMs, true),
    );
    const missedBytes = this.uplinkBytes - before;
    server.servedBytes += watchedBytesOf(request);
    this.#report(request, missedBytes);
    const opening = server === asked ? sources[0] : "peer";
    return {
      server: server.number,
      opening,
      missedBytes,
      isLocal: server === asked && sources.every((source) => source === "local"),
    };
  }

  endPeriod(nowMs: number): void {
    const { planning } = this.options;
    if (!planning) return;
    this.#history.closePeriod();
    this.#baseline.closePeriod();
    const input = {
      ...planning,
      history: this.#history,
      lead: this.#baseline.lead,
      pins: new Map(),
      mayFill: true,
      members: this.#members,
    };
    const placements = finish(place({ ...input, incumbentsOf: (path) => this.#incumbentsOf(path) }));
    const touched = new Set([...this.#plan.keys(), ...placements.map(({ path }) => path)]);
    this.#plan = new Map(placements.map((placement) => [placement.path, placement]));

    for (const { id, eviction, plannedBytes } of this.#members) {
      for (const path of touched) {
        const copy = this.#plan.get(path)?.copies.find(({ memberId }) => memberId === id);
        if (copy && !copy.isEvictable) plannedBytes.set(path, copy.bytes);
        else if (!plannedBytes.delete(path)) continue;
        eviction.reconsider(this.#layouts.get(path) as Layout);
      }
    }
    for (const placement of placements) this.#fill(placement, nowMs);
  }

  #fill({ path, copies, fillBytes }: Placement, nowMs: number): void {
    const title = this.#layouts.get(path) as Layout;
    for (const { memberId, bytes, isEvictable } of copies) {
      const member = this.#members.find(({ id }) => id === memberId) as Member;
      if (member.eviction.heldBytes(path) === title.sizeBytes) continue;
      for (let block = 0; block < title.ranksFor(bytes); block++) {
        if (isEvictable && !member.eviction.hasFreeRoom(title.blockSize)) break;
        if (block < title.ranksFor(fillBytes) || this.#holderOf(title, block))
          this.#read(member, title, block, nowMs, false);
      }
    }
  }

  #read(member: Member, title: Layout, block: number, nowMs: number, isViewer: boolean): Outcome["opening"] {
    const home = this.#homeOf(title.key) ?? member;
    if (isViewer) member.eviction.visit(title, block, home === member, nowMs);
    if (member.eviction.has(title, block)) return "local";
    const supplier = this.#holderOf(title, block) ?? home;
    const source = supplier === member ? "origin" : this.#read(supplier, title, block, nowMs, isViewer);
    if (supplier === member) this.uplinkBytes += title.bytesAt(block);
    const victims = member.eviction.admit(title, block, supplier === member, nowMs) ?? [];
    this.replacedBytes += victims.length * title.blockSize;
    return source === "origin" ? "origin" : "peer";
  }

  #holderOf(title: Layout, block: number): Member | undefined {
    return this.#members.find(({ eviction }) => eviction.has(title, block));
  }

  #report(request: Request, uplinkBytes: number): void {
    const { key: path, sizeBytes } = request.title;
    if (!this.options.planning) return;
    const usage = { path, sizeBytes, viewings: 1, watchedBytes: watchedBytesOf(request), watchedTenths: [] };
    addToDeciles(usage.watchedTenths, sizeBytes, 0, usage.watchedBytes);
    this.#layouts.set(path, request.title);
    this.#history.add(usage);
    this.#baseline.add(usage, uplinkBytes);
  }

  #incumbentsOf(path: string): string[] {
    const planned = this.#plan.get(path)?.copies.map(({ memberId }) => memberId) ?? [];
    const holders = this.#members.filter(({ id, eviction }) => eviction.heldBytes(path) > 0 && !planned.includes(id));
    return [
      ...planned,
      ...holders.sort((a, b) => b.eviction.heldBytes(path) - a.eviction.heldBytes(path)).map(({ id }) => id),
    ];
  }
}
