import { globMatcher, nameMatcher, tidyPattern } from "@covey/library";
import { Refusal } from "@covey/net";
import { type Rename, SavedOrders, type TitleUsage } from "@covey/proto";
import { formatBytes } from "@covey/runtime";

const MAX_PINS = 100_000;
/** A member that is down for longer than this many purges take keeps the oldest of their titles. */
export const MAX_PURGES = 10_000;
const MAX_FOLDERS = 1000;
const MAX_DRAINING = 1024;

/** A folder or a glob, in its tidy spelling. */
export interface Pattern {
  pattern: string;
  isGlob: boolean;
}

/** `movedTo` is where its titles were last seen to go, which may be its new name. It is not stored. */
type Folder = Pattern & { excepted: string[]; movedTo?: string };

export function matcherOf({ pattern, isGlob }: Pattern): (path: string) => boolean {
  return (isGlob ? globMatcher : nameMatcher)(pattern);
}

/** What operators have asked for. It outlasts plans, and heads. */
export class AdminState {
  /** By path. A prefetch is a pin that ends. */
  readonly pins = new Map<string, { sizeBytes: number; untilMs: number; fillFromMs: number }>();
  /** Times by path, oldest first. */
  readonly purges = new Map<string, number>();
  readonly draining = new Set<string>();
  /** Pinned folders and globs. */
  folders: Folder[];
  /** Rises with each change. */
  revision = 0;

  constructor(record: Uint8Array = new Uint8Array()) {
    const { folders, pins, purges, draining } = SavedOrders.decode(record);
    this.folders = folders.map((folder) => ({ ...folder, pattern: tidyPattern(folder.pattern) }));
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
    const titles = new Map([[path, sizeBytes]]);
    this.checkRoom(titles, disks);
    this.pinAll(titles, 0, untilMs);
  }

  /** Refuses titles, given as sizes by path, that do not all fit beside the other pins. */
  checkRoom(titles: ReadonlyMap<string, number>, disks: readonly number[]): void {
    const others = [...this.pins].filter(([path]) => !titles.has(path));
    const room = Math.max(
      0,
      disks.reduce((sum, bytes) => sum + bytes, 0) - others.reduce((sum, [, pin]) => sum + pin.sizeBytes, 0),
    );
    const roomForOne = Math.min(room, Math.max(0, ...disks));
    let allBytes = 0;
    for (const [path, sizeBytes] of titles) {
      if (sizeBytes > roomForOne && !this.isPinned(path))
        throw new Refusal(
          409,
          `${path} is ${formatBytes(sizeBytes)}, and there is room for ${formatBytes(roomForOne)}`,
        );
      allBytes += sizeBytes;
    }
    if (titles.size > 1 && allBytes > room)
      throw new Refusal(
        409,
        `${titles.size} titles are ${formatBytes(allBytes)}, and there is room for ${formatBytes(room)}`,
      );
    if (others.length + titles.size > MAX_PINS) throw new Refusal(409, `there can be at most ${MAX_PINS} pins`);
  }

  /** A prefetch never ends or delays a pin, nor shortens another prefetch. */
  pinAll(titles: ReadonlyMap<string, number>, fillFromMs: number, untilMs: number): void {
    for (const [path, sizeBytes] of titles) {
      const endMs = untilMs && Math.max(untilMs, this.pins.get(path)?.untilMs ?? 0);
      if (!this.isPinned(path)) this.pins.set(path, { sizeBytes, untilMs: endMs, fillFromMs });
      else if (fillFromMs === 0) this.delayFill(path, 0);
    }
    this.revision++;
  }

  /** Remembers pinned folders and globs, and that `titles` are wanted again. */
  follow(added: readonly Pattern[], titles: ReadonlyMap<string, number>): void {
    const others = this.folders.filter((folder) => !added.some(({ pattern }) => pattern === folder.pattern));
    if (others.length + added.length > MAX_FOLDERS)
      throw new Refusal(409, `at most ${MAX_FOLDERS} folders and globs can be pinned`);
    for (const folder of others) folder.excepted = folder.excepted.filter((path) => !titles.has(path));
    this.folders = [...others, ...added.map((folder) => ({ ...folder, excepted: [] }))];
    this.revision++;
  }

  /** Unpins titles, and the folders that `patterns` cover. Any other pinned folder goes on without those titles. */
  release(paths: readonly string[], patterns: readonly Pattern[] = []): void {
    const covers = patterns.flatMap((one) => [nameMatcher(one.pattern), matcherOf(one)]);
    this.folders = this.folders.filter(({ pattern }) => !covers.some((matches) => matches(pattern)));
    for (const folder of this.folders) {
      const inside = paths.filter(matcherOf(folder));
      folder.excepted = [...new Set([...folder.excepted, ...inside])].slice(-MAX_PINS);
    }
    for (const path of paths) this.pins.delete(path);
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
    const [before, after] = [from.normalize(), to.normalize()];
    for (const folder of this.folders) {
      if (folder.isGlob || !before.startsWith(`${folder.pattern}/`)) continue;
      const inside = before.slice(folder.pattern.length);
      if (after.endsWith(inside)) folder.movedTo = after.slice(0, -inside.length);
    }
  }

  /** Gives a pinned folder its new name. */
  moveFolder(folder: Folder, pattern: string, excepted: string[]): void {
    const others = this.folders.filter((other) => other !== folder && other.pattern !== pattern);
    this.folders = [...others, { pattern, isGlob: false, excepted }];
    this.revision++;
  }

  encode(): Uint8Array {
    return SavedOrders.encode({
      folders: this.folders,
      pins: Array.from(this.pins, ([path, pin]) => ({ path, ...pin })),
      purges: Array.from(this.purges, ([path, purgedMs]) => ({ path, purgedMs })),
      draining: [...this.draining],
    }).finish();
  }
}
