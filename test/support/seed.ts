import fc from "fast-check";

// Property tests are repeatable by default; COVEY_TEST_SEED explores other cases.
fc.configureGlobal({ seed: Number(process.env.COVEY_TEST_SEED ?? 1) });
