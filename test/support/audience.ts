import { setTimeout as sleep } from "node:timers/promises";
import { mediaUrl } from "./http.ts";
import { seeded } from "./link.ts";
import { expect, onTestFinished } from "./running-test.ts";

/** Viewers who watch ranges of titles at random until the test ends, and check every byte that they are sent. */
export class Audience {
  readonly counts = { whole: 0, failed: 0 };
  readonly wrong: string[] = [];
  #isOver = false;
  readonly #viewers: Promise<void>[];

  constructor(members: () => { http: string }[], files: Record<string, Buffer>, viewers = 3) {
    const random = seeded(777);
    const pick = <T>(items: T[]) => items[Math.floor(random() * items.length)];
    const view = async () => {
      const [path, file] = pick(Object.entries(files));
      const start = random() < 0.5 ? 0 : Math.floor(random() * file.length);
      const response = await fetch(mediaUrl(pick(members()), path), {
        headers: { range: `bytes=${start}-` },
        signal: AbortSignal.timeout(30_000),
      });
      if (response.status !== 206) throw new Error(await response.text());
      let at = start;
      for await (const chunk of response.body as AsyncIterable<Uint8Array>) {
        if (!file.subarray(at, at + chunk.length).equals(chunk)) this.wrong.push(`${path} at ${at}`);
        at += chunk.length;
      }
      if (at !== file.length) this.wrong.push(`${path} ended at ${at}, as if it were whole`);
    };
    this.#viewers = Array.from({ length: viewers }, async () => {
      while (!this.#isOver) {
        this.counts[
          await view().then(
            () => "whole" as const,
            () => "failed" as const,
          )
        ]++;
        await sleep(40);
      }
    });
    onTestFinished(() => {
      this.#isOver = true;
    });
  }

  /** Waits until some more viewings have come whole. */
  async goesOn(viewings = 10) {
    const before = this.counts.whole;
    await expect.poll(() => this.counts.whole).toBeGreaterThan(before + viewings);
  }

  /** Fails the test if a byte was wrong. Returns how many viewings were refused or cut off. */
  async leave() {
    this.#isOver = true;
    await Promise.all(this.#viewers);
    expect(this.wrong).toEqual([]);
    return this.counts.failed;
  }
}
