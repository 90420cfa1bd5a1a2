import type { Heartbeat, Holding, ListHoldingsResponse, MemberInfo } from "@covey/proto";
import { heldBytes } from "./holdings.ts";
import { HEARTBEAT_MS, MEMBER_TIMEOUT_MS } from "./topics.ts";

const MAX_MEMBERS = 1024;
/** Until then a member that comes back needs to send only its changes. */
const FORGET_AFTER_MS = 10 * 60_000;
/** Heartbeats kept while a member's full list is on its way; past this the list is simply fetched again. */
const MAX_EARLY_HEARTBEATS = 64;

/** A member as its heartbeats describe it. */
export interface Peer {
  readonly info: MemberInfo;
  readonly heardAtMs: number;
  readonly viewers: number;
  readonly usedBytes: number;
  readonly full: boolean;
  readonly draining: boolean;
  readonly soleBytes: number;
  readonly servedBytes: number;
  readonly uplinkBytes: number;
  readonly originUnreachable: boolean;
  readonly awayFolders: readonly string[];
  readonly planEpoch: number;
  readonly planNumber: number;
  /** By path. */
  readonly holdings: ReadonlyMap<string, Holding>;
  /** Bytes held of each title, a tree's files counted together. */
  readonly heldBytes: ReadonlyMap<string, number>;
  /** False while some of its changes are missing from `holdings`. */
  readonly holdingsCurrent: boolean;
}

class TrackedPeer implements Peer {
  heardAtMs = 0;
  viewers = 0;
  usedBytes = 0;
  full = false;
  draining = false;
  soleBytes = 0;
  servedBytes = 0;
  uplinkBytes = 0;
  originUnreachable = false;
  awayFolders: readonly string[] = [];
  planEpoch = 0;
  planNumber = 0;
  readonly holdings = new Map<string, Holding>();
  readonly heldBytes = new Map<string, number>();
  #revision = 0;
  #announcedRevision = 0;
  readonly #early = new Map<number, Holding[]>();

  constructor(readonly info: MemberInfo) {}

  get holdingsCurrent(): boolean {
    return this.#revision >= this.#announcedRevision;
  }

  hear(heartbeat: Heartbeat, nowMs: number): void {
    const { member: _, leaving: __, joining: ___, holdingsRevision, changes, ...state } = heartbeat;
    Object.assign(this, state, { heardAtMs: nowMs });
    this.#announcedRevision = Math.max(this.#announcedRevision, holdingsRevision);
    if (changes.length === 0 || holdingsRevision <= this.#revision) return;
    if (this.#early.size >= MAX_EARLY_HEARTBEATS) this.#early.clear();
    this.#early.set(holdingsRevision, changes);
    this.#catchUp();
  }

  replaceHoldings({ revision, holdings }: ListHoldingsResponse): void {
    if (revision < this.#revision) return;
    this.holdings.clear();
    this.heldBytes.clear();
    for (const holding of holdings) this.#hold(holding);
    this.#revision = revision;
    this.#catchUp();
  }

  #hold(holding: Holding): void {
    const before = this.holdings.get(holding.path);
    if (before) this.#tally(before, -1);
    this.#tally(holding, 1);
    if (holding.ranges.length > 0) this.holdings.set(holding.path, holding);
    else this.holdings.delete(holding.path);
  }

  #tally(holding: Holding, sign: 1 | -1): void {
    const unit = holding.tree || holding.path;
    const bytes = (this.heldBytes.get(unit) ?? 0) + sign * heldBytes(holding);
    if (bytes > 0) this.heldBytes.set(unit, bytes);
    else this.heldBytes.delete(unit);
  }

  #catchUp(): void {
    while (this.#early.has(this.#revision + 1)) {
      for (const holding of this.#early.get(++this.#revision) ?? []) this.#hold(holding);
    }
    for (const revision of this.#early.keys()) if (revision <= this.#revision) this.#early.delete(revision);
  }
}

/** Who is in the cluster and what each holds. It is told the time and does no I/O. */
export class Roster {
  readonly #peers = new Map<string, TrackedPeer>();
  /** When any heartbeat last came. It stands still while the bus is down. */
  lastHeardMs = 0;

  /** Takes a heartbeat in, and returns its sender unless that is leaving. */
  hear(heartbeat: Heartbeat, nowMs: number): Peer | undefined {
    const { member } = heartbeat;
    if (!member) return undefined;
    let peer = this.#peers.get(member.id);
    const isKnown = peer?.info.incarnation === member.incarnation;
    if (peer && isKnown && peer.heardAtMs > this.lastHeardMs - MEMBER_TIMEOUT_MS) this.#excuseSilence(nowMs);
    this.lastHeardMs = nowMs;
    if (heartbeat.leaving) {
      // As if it had just timed out: no viewer is sent there, but the head gives it time to come back.
      if (peer && isKnown) peer.heardAtMs = nowMs - MEMBER_TIMEOUT_MS;
      return undefined;
    }
    if (!peer || !isKnown) {
      this.#forgetLongGone(nowMs);
      if (!peer && this.#peers.size >= MAX_MEMBERS) throw new Error(`a cluster has at most ${MAX_MEMBERS} members`);
      peer = new TrackedPeer(member);
      this.#peers.set(member.id, peer);
    }
    peer.hear(heartbeat, nowMs);
    return peer;
  }

  replaceHoldings(memberId: string, list: ListHoldingsResponse): void {
    const peer = this.#peers.get(memberId);
    if (peer?.info.incarnation === list.incarnation) peer.replaceHoldings(list);
  }

  alive(nowMs: number): Peer[] {
    return this.recent(nowMs, 0);
  }

  /** The members that are alive, or were until less than `graceMs` ago. */
  recent(nowMs: number, graceMs: number): Peer[] {
    return [...this.#peers.values()].filter((peer) => peer.heardAtMs > nowMs - MEMBER_TIMEOUT_MS - graceMs);
  }

  /** A member that went unheard with all the rest is alive, so the bus or the site stood still. The rest get their turn. */
  #excuseSilence(nowMs: number): void {
    const silenceMs = nowMs - this.lastHeardMs;
    if (silenceMs < 2 * HEARTBEAT_MS) return;
    for (const peer of this.#peers.values()) peer.heardAtMs += silenceMs;
  }

  #forgetLongGone(nowMs: number): void {
    for (const [id, peer] of this.#peers) if (nowMs - peer.heardAtMs > FORGET_AFTER_MS) this.#peers.delete(id);
  }
}
