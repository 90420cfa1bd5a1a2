// Installs what the tests need, builds, and runs them. Arguments go to vitest.
import "./build.mjs";
import "./test-programs.mjs";
import { run } from "./run.mjs";

run("vitest", ["run", ...process.argv.slice(2)], { stdio: "inherit" });
