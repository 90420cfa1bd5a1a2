import { Counter, Gauge, Histogram, Registry } from "prom-client";

/** Adds to one counter. It is a plain addition, cheap enough for the path of every packet. */
export type Tally<Value extends string> = ((value: Value, amount?: number) => void) & { total(): number };

/** The metrics of one service. Every label's values are declared here, which bounds them and shows each from zero. */
export class Metrics {
  readonly registry = new Registry();

  counter(name: string, help: string): (amount?: number) => void {
    const counter = new Counter({ name, help, registers: [this.registry] });
    return (amount = 1) => counter.inc(amount);
  }

  counterBy<const Value extends string>(
    name: string,
    help: string,
    label: string,
    values: readonly Value[],
  ): Tally<Value> {
    const pending = Object.fromEntries(values.map((value) => [value, 0]));
    new Counter({
      name,
      help,
      labelNames: [label],
      registers: [this.registry],
      collect() {
        for (const value of values) {
          this.inc({ [label]: value }, pending[value]);
          pending[value] = 0;
        }
      },
    });
    let total = 0;
    const add = (value: Value, amount = 1): void => {
      pending[value] += amount;
      total += amount;
    };
    return Object.assign(add, { total: () => total });
  }

  /** A counter whose totals are kept elsewhere, and read at each scrape. */
  totalsBy(name: string, help: string, label: string, read: () => Readonly<Record<string, number>>): void {
    new Counter({
      name,
      help,
      labelNames: [label],
      registers: [this.registry],
      collect() {
        this.reset();
        for (const [value, total] of Object.entries(read())) this.inc({ [label]: value }, total);
      },
    });
  }

  /** A gauge that is read at each scrape. */
  gauge(name: string, help: string, read: () => number): void {
    new Gauge({
      name,
      help,
      registers: [this.registry],
      collect() {
        this.set(read());
      },
    });
  }

  gaugeBy(name: string, help: string, label: string, read: () => Readonly<Record<string, number>>): void {
    new Gauge({
      name,
      help,
      labelNames: [label],
      registers: [this.registry],
      collect() {
        for (const [value, amount] of Object.entries(read())) this.set({ [label]: value }, amount);
      },
    });
  }

  histogramBy<const Value extends string>(
    name: string,
    help: string,
    label: string,
    values: readonly Value[],
    buckets: number[],
  ): (value: Value, observed: number) => void {
    const histogram = new Histogram({ name, help, labelNames: [label], buckets, registers: [this.registry] });
    for (const value of values) histogram.zero({ [label]: value });
    return (value, observed) => histogram.observe({ [label]: value }, observed);
  }
}
