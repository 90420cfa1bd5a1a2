import { ExponentialRate, type Feedback, type RateController, REPORT_MS } from "@covey/policy";
import { seededRandom } from "./random.ts";

const PACKET_BYTES = 1400;
const STEP_SECONDS = REPORT_MS / 1000;
/** The link's buffer, in seconds of its mean bandwidth. */
const BUFFER_SECONDS = 0.1;
const FIRST_RATE = 112_500;

/** One more packet each round trip, and half the rate after a loss. */
class Aimd implements RateController {
  rate = FIRST_RATE;
  #hasJustHalved = false;

  step({ lostPackets }: Feedback): void {
    this.#hasJustHalved = lostPackets > 0 && !this.#hasJustHalved;
    this.rate = this.#hasJustHalved ? this.rate / 2 : this.rate + PACKET_BYTES / STEP_SECONDS;
  }
}

/** The receiver picks one of a ladder of rates: a rung down after a loss, and a rung up after two calm seconds. */
class ReceiverBased implements RateController {
  rate = FIRST_RATE;
  #calmSteps = 0;

  step({ lostPackets }: Feedback): void {
    const hasJustFallen = this.#calmSteps === 0;
    this.#calmSteps++;
    if (lostPackets > 0 && !hasJustFallen) [this.rate, this.#calmSteps] = [this.rate / 1.25, 0];
    else if (this.#calmSteps * STEP_SECONDS >= 2) [this.rate, this.#calmSteps] = [this.rate * 1.25, 1];
  }
}

export const CONTROLLERS = { exponential: ExponentialRate, aimd: Aimd, "receiver-based": ReceiverBased };

export interface RateResult {
  utilisation: number;
  lossRatio: number;
  meanQueueMs: number;
  /** For each second. */
  bandwidths: number[];
  rates: number[];
}

/** One sender with plenty to send, on a link whose bandwidth changes each second. Reports come one step late. */
export function simulateRate(
  name: keyof typeof CONTROLLERS,
  options: { bandwidth: number; variance: number; duration: number; seed: number },
): RateResult {
  const controller: RateController = new CONTROLLERS[name]();
  const random = seededRandom(options.seed);
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const bandwidths = Array.from(
    { length: Math.round(options.duration / 1000) },
    () => options.bandwidth * Math.max(0.1, 1 + options.variance * normal()),
  );
  const sums = { sent: 0, delivered: 0, lost: 0, queueMs: 0 };
  let queued = 0;
  let report: Feedback | undefined;

  const rates = bandwidths.map((bandwidth) => {
    const sentBefore = sums.sent;
    for (let ms = 0; ms < 1000; ms += REPORT_MS) {
      const sent = controller.rate * STEP_SECONDS;
      const delivered = Math.min(queued + sent, bandwidth * STEP_SECONDS);
      const lost = Math.max(0, queued + sent - delivered - options.bandwidth * BUFFER_SECONDS);
      queued += sent - delivered - lost;
      const queueMs = (1000 * queued) / bandwidth;
      if (report) controller.step(report);
      report = {
        deliveredRate: delivered / STEP_SECONDS,
        packets: sent / PACKET_BYTES,
        lostPackets: lost / PACKET_BYTES,
        queueMs,
        wasBacklogged: true,
      };
      sums.sent += sent;
      sums.delivered += delivered;
      sums.lost += lost;
      sums.queueMs += queueMs * STEP_SECONDS;
    }
    return sums.sent - sentBefore;
  });
  const capacity = bandwidths.reduce((sum, bandwidth) => sum + bandwidth);
  return {
    utilisation: sums.delivered / capacity,
    lossRatio: sums.lost / sums.sent,
    meanQueueMs: sums.queueMs / rates.length,
    bandwidths,
    rates,
  };
}
