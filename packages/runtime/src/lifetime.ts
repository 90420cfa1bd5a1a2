import { setMaxListeners } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { Alarm } from "./alarm.ts";
import { messageOf } from "./errors.ts";
import type { Log } from "./log.ts";

const SECOND_MS = 1000;
/** A timer may fire this much before its time. */
const TIMER_SLACK_MS = 2;

interface Closable {
  close(): unknown;
}

/** The parts and background work of one service. Closing it stops them in the reverse of the order they began. */
export class Lifetime {
  readonly #parts: Closable[] = [];
  readonly #abort = new AbortController();
  #closed: Promise<void> | undefined;

  constructor(private readonly log: Log) {
    // Every call under way may listen for the end.
    setMaxListeners(0, this.signal);
  }

  /** Builds something inside a new lifetime, and closes whatever had started if the building fails. */
  static async start<T>(log: Log, build: (life: Lifetime) => Promise<T>): Promise<T & { close(): Promise<void> }> {
    const life = new Lifetime(log);
    try {
      return { ...(await build(life)), close: () => life.close() };
    } catch (error) {
      await life.close();
      throw error;
    }
  }

  /** Aborts as soon as closing begins. */
  get signal(): AbortSignal {
    return this.#abort.signal;
  }

  /** A part that was still starting when the closing began is closed at once. */
  own<T extends Closable>(part: T): T {
    if (this.signal.aborted) void this.#closePart(part);
    else this.#parts.push(part);
    return part;
  }

  /** Aborts only when the closing has come back to this point, and so outlasts whatever starts later. */
  lateSignal(): AbortSignal {
    const abort = new AbortController();
    setMaxListeners(0, abort.signal);
    this.defer(() => abort.abort());
    return abort.signal;
  }

  defer(close: () => unknown): void {
    this.own({ close });
  }

  /**
   * Runs `work` before returning, and again at most `pauseMs` after each run ends. A failure is logged once until it
   * changes or clears. The function that it returns has the work run again within the given time.
   */
  repeat(name: string, pauseMs: number, work: (signal: AbortSignal) => unknown): (withinMs?: number) => void {
    const stop = new AbortController();
    const { signal } = stop;
    const alarm = new Alarm();
    const loop = async (): Promise<void> => {
      let lastFailure: string | undefined;
      while (!signal.aborted) {
        try {
          await work(signal);
          lastFailure = undefined;
        } catch (error) {
          const cause = messageOf(error);
          if (cause !== lastFailure && !signal.aborted) this.log.warn({ cause }, `${name} failed; will try again`);
          lastFailure = cause;
        }
        // Waking a process costs more than most chores do, so all fall on the same beats.
        const sinceBeatMs = (performance.now() + TIMER_SLACK_MS) % Math.min(pauseMs, SECOND_MS);
        await alarm.sleep(pauseMs + TIMER_SLACK_MS - sinceBeatMs);
      }
    };
    const done = loop();
    this.defer(() => {
      stop.abort();
      alarm.ringWithin(0);
      return done;
    });
    return (withinMs = 0) => alarm.ringWithin(withinMs);
  }

  close(): Promise<void> {
    this.#closed ??= this.#closeParts();
    return this.#closed;
  }

  async #closeParts(): Promise<void> {
    this.#abort.abort();
    for (const part of this.#parts.toReversed()) await this.#closePart(part);
  }

  async #closePart(part: Closable): Promise<void> {
    try {
      await part.close();
    } catch (error) {
      this.log.warn({ cause: messageOf(error) }, "a part did not close cleanly");
    }
  }
}

/** Waits, but returns early and quietly when the signal aborts. */
export async function pause(ms: number, signal?: AbortSignal): Promise<void> {
  await sleep(ms, undefined, { signal }).catch(() => {});
}

/** The result of some work, or undefined if it takes longer. The work itself goes on. */
export async function within<T>(ms: number, work: Promise<T>): Promise<T | undefined> {
  const over = new AbortController();
  return Promise.race([work, pause(ms, over.signal).then(() => undefined)]).finally(() => over.abort());
}
