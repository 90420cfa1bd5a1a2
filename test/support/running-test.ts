import { AsyncLocalStorage } from "node:async_hooks";
import * as vitest from "vitest";

// Vitest's own `expect.poll` and `onTestFinished` go by whichever test began last. These go by the one that calls them.
const running = new AsyncLocalStorage<vitest.TestContext>();

/** Lets a file's `test.concurrent` scenarios wait side by side. It must take `expect` and `onTestFinished` from here. */
export function overlapTests(atOnce: number) {
  vitest.vi.setConfig({ maxConcurrency: atOnce });
  vitest.aroundEach((runTest, context) => running.run(context, runTest));
}

export const expect = new Proxy(vitest.expect, {
  get: (shared, name) => Reflect.get(running.getStore()?.expect ?? shared, name),
});

export const onTestFinished: typeof vitest.onTestFinished = (...args) =>
  (running.getStore() ?? vitest).onTestFinished(...args);
