import { execFileSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";
import { cannotRun } from "./cannot-run.ts";
import { Namespace, namespaceTest } from "./namespaces.ts";
import { startRelay } from "./wan/relay.ts";

/** Bytes a second in one Mbit/s. */
export const MBIT = 125_000;

export interface WanShape {
  /** Towards the site, in Mbit/s of IP packets. */
  downMbit: number;
  upMbit: number;
  rttMs: number;
  /** The share of packets lost at random, in each direction. */
  loss?: number;
  /** How long a full queue takes to empty at the first rates. Unset, a round trip, and at least 100 ms. */
  queueMs?: number;
  mtu?: number;
  dropsFragments?: boolean;
  /** The routes' congestion control, cubic if unset. A socket may choose another, unless it is locked. */
  congestion?: "cubic" | "lock cubic" | "bbr";
}

type Change = Partial<Pick<WanShape, "downMbit" | "upMbit" | "loss">> & { isOut?: boolean };

/**
 * Two namespaces and an emulated link between them, until the test ends. Unlike a relay of sockets on loopback, it
 * delays and loses IP packets, so the kernel's own TCP reacts to it.
 */
export class Wan {
  readonly far = new Namespace();
  readonly site = new Namespace();
  readonly #relay = startRelay(this.far, this.site);
  #changes: Change = {};

  private constructor(readonly shape: WanShape) {}

  static async start(shape: WanShape) {
    const wan = new Wan(shape);
    await wan.change({});
    const { mtu = 1500, congestion = "cubic" } = shape;
    for (const [i, end] of [wan.far, wan.site].entries()) {
      end.address = `198.51.100.${i + 1}`;
      // The device's own queue is long, so that only the relay's overflows.
      end.ip(`link set wan up mtu ${mtu} txqueuelen 8192`);
      end.ip(`address add ${end.address} dev wan`);
      end.ip(`route add 198.51.100.0/30 dev wan congctl ${congestion}`);
    }
    return wan;
  }

  /** Takes effect at once, for queued packets too. A queue keeps its size in bytes, as a modem's does. */
  async change(change: Change) {
    this.#changes = { ...this.#changes, ...change };
    const now = { ...this.shape, ...this.#changes };
    const { mtu = 1500, rttMs, queueMs = Math.max(rttMs, 100) } = this.shape;
    const queueBytes = (mbit: number) => Math.max(2 * mtu, (mbit * MBIT * queueMs) / 1000);
    await this.#relay.reshape({
      downBytesPerSecond: now.downMbit * MBIT,
      upBytesPerSecond: now.upMbit * MBIT,
      downQueueBytes: queueBytes(this.shape.downMbit),
      upQueueBytes: queueBytes(this.shape.upMbit),
      oneWaySeconds: rttMs / 2000,
      loss: now.loss ?? 0,
      isOut: now.isOut ?? false,
      dropsFragments: now.dropsFragments ?? false,
    });
  }

  /** Loses every packet for a time. Neither end is told. */
  async outage(durationMs: number) {
    await this.change({ isOut: true });
    await sleep(durationMs);
    await this.change({ isOut: false });
  }

  /** Totals since the link began. */
  count() {
    return this.#relay.count();
  }
}

/** A test that needs a Wan. */
export function wanTest(name: string, run: () => Promise<void>) {
  try {
    execFileSync("unshare", ["--net", "ip", "tuntap", "add", "mode", "tun"], { stdio: "pipe" });
  } catch {
    return cannotRun(name, "it needs network namespaces and /dev/net/tun, and so root on Linux");
  }
  namespaceTest(name, run);
}
