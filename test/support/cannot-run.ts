import { test } from "vitest";

/** Stands in for tests that this machine cannot run: a loud skip, or a failure under .ci/run. */
export function cannotRun(name: string, reason: string) {
  test(name, (context) => {
    if (process.env.COVEY_TEST_STRICT) throw new Error(reason);
    console.warn(`SKIPPED: ${name}: ${reason}`);
    context.skip(reason);
  });
}
