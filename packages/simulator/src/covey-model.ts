import {
  addToTenths,
  finish,
  History,
  homesAmong,
  type Layout,
  type Placement,
  type PlacementInput,
  place,
  REPLACEMENTS,
  type ReplacementName,
  Shelf,
  Yardstick,
} from "@covey/policy";
import { type Model, type Outcome, watchedBytesOf } from "./model.ts";
import type { Request } from "./workloads.ts";

interface Member {
  id: string;
  number: number;
  capacityBytes: number;
  shelf: Shelf;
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

/** The members' shelves and the head's planner, joined as the read path and the filler join them. */
export class CoveyModel implements Model {
  uplinkBytes = 0;
  replacedBytes = 0;
  readonly #members: Member[];
  readonly #homeOf: (path: string) => Member | undefined;
  readonly #layouts = new Map<string, Layout>();
  readonly #history: History;
  readonly #yardstick = new Yardstick();
  #plan = new Map<string, Placement>();

  constructor(private readonly options: CoveyOptions) {
    const { capacityBytes } = options;
    this.#members = Array.from({ length: options.members }, (_, number) => {
      const plannedBytes = new Map<string, number>();
      const shelf = new Shelf({
        capacityBytes,
        replacement: REPLACEMENTS[options.replacement](),
        claimOf: (title) => ({ plannedBytes: plannedBytes.get(title) ?? 0 }),
        isInUse: () => false,
      });
      return { id: `m${number + 1}`, number, capacityBytes, shelf, plannedBytes, servedBytes: 0 };
    });
    this.#homeOf = homesAmong(this.#members);
    this.#history = new History(options.planning?.history ?? 1);
    this.#yardstick.capacityBytes = options.members * capacityBytes;
  }

  view(request: Request, number: number): Outcome {
    const { title, timeMs } = request;
    const asked = this.#members[number];
    const holders = this.#members.filter(({ shelf }) => shelf.heldBytes(title.key) === title.sizeBytes);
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
    this.#yardstick.closePeriod();
    const input = {
      ...planning,
      history: this.#history,
      lead: this.#yardstick.lead,
      pins: new Map(),
      mayFill: true,
      members: this.#members,
    };
    const placements = finish(place({ ...input, incumbentsOf: (path) => this.#incumbentsOf(path) }));
    const touched = new Set([...this.#plan.keys(), ...placements.map(({ path }) => path)]);
    this.#plan = new Map(placements.map((placement) => [placement.path, placement]));

    for (const { id, shelf, plannedBytes } of this.#members) {
      for (const path of touched) {
        const copy = this.#plan.get(path)?.copies.find(({ memberId }) => memberId === id);
        if (copy && !copy.yielding) plannedBytes.set(path, copy.bytes);
        else if (!plannedBytes.delete(path)) continue;
        shelf.reconsider(this.#layouts.get(path) as Layout);
      }
    }
    for (const placement of placements) this.#fill(placement, nowMs);
  }

  #fill({ path, copies, fillBytes }: Placement, nowMs: number): void {
    const title = this.#layouts.get(path) as Layout;
    for (const { memberId, bytes, yielding } of copies) {
      const member = this.#members.find(({ id }) => id === memberId) as Member;
      if (member.shelf.heldBytes(path) === title.sizeBytes) continue;
      for (let block = 0; block < title.ranksFor(bytes); block++) {
        if (yielding && !member.shelf.hasFreeRoom(title.blockSize)) break;
        if (block < title.ranksFor(fillBytes) || this.#holderOf(title, block))
          this.#read(member, title, block, nowMs, false);
      }
    }
  }

  #read(member: Member, title: Layout, block: number, nowMs: number, isViewer: boolean): Outcome["opening"] {
    const home = this.#homeOf(title.key) ?? member;
    if (isViewer) member.shelf.visit(title, block, home === member, nowMs);
    if (member.shelf.has(title, block)) return "local";
    const supplier = this.#holderOf(title, block) ?? home;
    const source = supplier === member ? "origin" : this.#read(supplier, title, block, nowMs, isViewer);
    if (supplier === member) this.uplinkBytes += title.bytesAt(block);
    const victims = member.shelf.admit(title, block, supplier === member, nowMs) ?? [];
    this.replacedBytes += victims.length * title.blockSize;
    return source === "origin" ? "origin" : "peer";
  }

  #holderOf(title: Layout, block: number): Member | undefined {
    return this.#members.find(({ shelf }) => shelf.has(title, block));
  }

  #report(request: Request, uplinkBytes: number): void {
    const { key: path, sizeBytes } = request.title;
    if (!this.options.planning) return;
    const usage = { path, sizeBytes, viewings: 1, watchedBytes: watchedBytesOf(request), watchedTenths: [] };
    addToTenths(usage.watchedTenths, sizeBytes, 0, usage.watchedBytes);
    this.#layouts.set(path, request.title);
    this.#history.add(usage);
    this.#yardstick.add(usage, uplinkBytes);
  }

  #incumbentsOf(path: string): string[] {
    const planned = this.#plan.get(path)?.copies.map(({ memberId }) => memberId) ?? [];
    const holders = this.#members.filter(({ id, shelf }) => shelf.heldBytes(path) > 0 && !planned.includes(id));
    return [
      ...planned,
      ...holders.sort((a, b) => b.shelf.heldBytes(path) - a.shelf.heldBytes(path)).map(({ id }) => id),
    ];
  }
}
