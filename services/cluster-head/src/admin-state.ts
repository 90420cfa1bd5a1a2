import { Refusal } from "@covey/net";
import { type Rename, SavedOrders, type TitleUsage } from "@covey/proto";
import { formatBytes } from "@covey/runtime";

const MAX_PINS = 100_000;
/** A member that is down for longer than this many purges take keeps the oldest of their titles. */
const MAX_PURGES = 10_000;
const MAX_DRAINING = 1024;

/** What operators have asked for. It outlasts plans, and heads. */
export class AdminState {
  /** By path. A prefetch is a pin that ends. */
  readonly pins = new Map<string, { sizeBytes: number; untilMs: number; fillFromMs: number }>();
  /** Times by path, oldest first. */
  readonly purges = new Map<string, number>();
  readonly draining = new Set<string>();
  /** Rises with each change. */
  revision = 0;

  constructor(record: Uint8Array = new Uint8Array()) {
    const { pins, purges, draining } = SavedOrders.decode(record);
    for (const { path, ...pin } of pins) this.pins.set(path, pin);
    for (const { path, purgedMs } of purges) this.purges.set(path, purgedMs);
    for (const id of draining) this.draining.add(id);
  }

  isPinned(path: string): boolean {
    return this.pins.get(path)?.untilMs === 0;
  }

  pin(path: string, sizeBytes: number, disks: readonly number[], untilMs = 0): void {
    this.delayFill(path, 0);
    if (this.isPinned(path)) return;
    const pinnedBytes = [...this.pins].reduce((sum, [other, pin]) => sum + (other === path ? 0 : pin.sizeBytes), 0);
    const room = Math.max(
      0,
      Math.min(
        Math.max(...disks),
        disks.reduce((sum, bytes) => sum + bytes, -pinnedBytes),
      ),
    );
    if (sizeBytes > room)
      throw new Refusal(409, `${path} is ${formatBytes(sizeBytes)}, and there is room for ${formatBytes(room)}`);
    if (this.pins.size >= MAX_PINS) throw new Refusal(409, `there are ${MAX_PINS} pins already`);
    this.pins.set(path, { sizeBytes, untilMs, fillFromMs: 0 });
    this.revision++;
  }

  /** Keeps a pinned title off the uplink until a time, while a drive supplies it. 0 ends that. */
  delayFill(path: string, fillFromMs: number): void {
    const pin = this.pins.get(path);
    if (!pin || pin.fillFromMs === fillFromMs) return;
    pin.fillFromMs = fillFromMs;
    this.revision++;
  }

  unpin(path: string): boolean {
    this.revision++;
    return this.pins.delete(path);
  }

  purge(path: string, nowMs: number): void {
    this.unpin(path);
    const purgedMs = Math.max(nowMs, (this.purges.get(path) ?? 0) + 1);
    this.purges.delete(path);
    this.purges.set(path, purgedMs);
    const [oldest] = this.purges.keys();
    if (this.purges.size > MAX_PURGES) this.purges.delete(oldest);
  }

  drain(memberId: string, isDraining: boolean): void {
    if (isDraining && this.draining.size >= MAX_DRAINING)
      throw new Refusal(409, `${MAX_DRAINING} members are drained already`);
    this.draining[isDraining ? "add" : "delete"](memberId);
    this.revision++;
  }

  expire(nowMs: number): void {
    for (const [path, { untilMs }] of this.pins) if (untilMs > 0 && untilMs < nowMs) this.unpin(path);
    for (const [path, { fillFromMs }] of this.pins) if (fillFromMs < nowMs) this.delayFill(path, 0);
  }

  /** A pin follows its title through replacements, and waits for one that has left the library. */
  noteSize({ path, sizeBytes }: TitleUsage): void {
    const pin = this.pins.get(path);
    if (!pin || sizeBytes === 0 || pin.sizeBytes === sizeBytes) return;
    pin.sizeBytes = sizeBytes;
    this.revision++;
  }

  /** If both paths are kept, the longer order stands. */
  rename({ from, to, sizeBytes }: Rename): void {
    const pin = this.pins.get(from);
    if (!pin) return;
    this.unpin(from);
    const ends = [pin.untilMs, this.pins.get(to)?.untilMs ?? pin.untilMs];
    const untilMs = ends.includes(0) ? 0 : Math.max(...ends);
    this.pins.set(to, { ...pin, sizeBytes: sizeBytes || pin.sizeBytes, untilMs });
  }

  encode(): Uint8Array {
    return SavedOrders.encode({
      pins: Array.from(this.pins, ([path, pin]) => ({ path, ...pin })),
      purges: Array.from(this.purges, ([path, purgedMs]) => ({ path, purgedMs })),
      draining: [...this.draining],
    }).finish();
  }
}
