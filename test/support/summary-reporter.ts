import type { Reporter, TestModule } from "vitest/node";

/** Ends a run with one plain line of totals, for logs and for tools that read them. */
export class SummaryReporter implements Reporter {
  onTestRunEnd(modules: readonly TestModule[], errors: readonly unknown[]) {
    const count = (state: "passed" | "failed" | "skipped") =>
      modules.flatMap((file) => [...file.children.allTests(state)]).length;
    const failed = count("failed") + errors.length + modules.filter((file) => file.errors().length > 0).length;
    console.log(`${count("passed")} passed, ${failed} failed, ${count("skipped")} skipped`);
  }
}
