import { defineConfig } from "vitest/config";
import { SummaryReporter } from "./test/support/summary-reporter.ts";

const SCENARIOS = { testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 30_000, interval: 100 } } };

export default defineConfig({
  test: {
    // A small machine's cores. With more, scenarios that play in real time are starved of CPU.
    maxWorkers: 2,
    maxConcurrency: 10,
    reporters: ["default", new SummaryReporter()],
    projects: [
      {
        test: {
          name: "unit",
          include: ["{packages,services}/*/src/**/*.test.ts"],
          setupFiles: ["test/support/seed.ts"],
          testTimeout: 30_000,
          hookTimeout: 60_000,
        },
      },
      {
        test: {
          name: "cluster",
          include: ["test/**/*.test.ts"],
          exclude: ["test/containers", "**/node_modules"],
          ...SCENARIOS,
        },
      },
      { test: { name: "containers", include: ["test/containers/*.test.ts"], ...SCENARIOS } },
    ],
  },
});
