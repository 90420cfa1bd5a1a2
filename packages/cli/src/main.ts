#!/usr/bin/env node
import { messageOf, StartError, UsageError } from "@covey/runtime";
import { CommanderError } from "commander";
import { printable } from "./output/text.ts";
import { createProgram } from "./program.ts";

try {
  await createProgram().parseAsync();
} catch (error) {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
  if (!(error instanceof UsageError || error instanceof StartError)) throw error;
  process.stderr.write(`covey: ${printable(messageOf(error))}\n`);
  process.exit(error instanceof UsageError ? 2 : 1);
}
