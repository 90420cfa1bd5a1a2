import { SavedOrders, type TitleUsage } from "@covey/proto";
import { formatBytes, Refusal } from "@covey/runtime";

const MAX_PINS = 100_000;

/** What operators have asked for. It outlasts plans, and heads. */
export class Orders {
  /** Sizes by path. */
  readonly pins = new Map<string, number>();
  /** Rises with each change. */
  revision = 0;

  constructor(record: Uint8Array = new Uint8Array()) {
    for (const { path, sizeBytes } of SavedOrders.decode(record).pins) this.pins.set(path, sizeBytes);
  }

  pin(path: string, sizeBytes: number, disks: readonly number[]): void {
    const pinnedBytes = [...this.pins].reduce((sum, [other, bytes]) => sum + (other === path ? 0 : bytes), 0);
    const room = Math.min(
      Math.max(...disks),
      disks.reduce((sum, bytes) => sum + bytes, -pinnedBytes),
    );
    if (sizeBytes > room) {
      throw new Refusal(
        409,
        `${path} is ${formatBytes(sizeBytes)}, and a pin has room for ${formatBytes(Math.max(0, room))}`,
      );
    }
    if (this.pins.size >= MAX_PINS) throw new Refusal(409, `there are ${MAX_PINS} pins already`);
    this.pins.set(path, sizeBytes);
    this.revision++;
  }

  unpin(path: string): boolean {
    this.revision++;
    return this.pins.delete(path);
  }

  /** A pin follows its title through replacements, and waits for one that has left the library. */
  noteSize({ path, sizeBytes }: TitleUsage): void {
    if (sizeBytes === 0 || (this.pins.get(path) ?? sizeBytes) === sizeBytes) return;
    this.pins.set(path, sizeBytes);
    this.revision++;
  }

  encode(): Uint8Array {
    return SavedOrders.encode({ pins: Array.from(this.pins, ([path, sizeBytes]) => ({ path, sizeBytes })) }).finish();
  }
}
