import type { Kind } from "./kinds.ts";

/** Stands in place of a default for a setting that must be given. */
export const REQUIRED = Symbol("required");

/** A default, as a user would type it; null when the setting may stay unset. */
export type Default = string | null | typeof REQUIRED;

export interface Definition {
  kind: Kind<unknown>;
  help: string;
  /**
   * SIGHUP changes it in the settings object, so it must be read from there at each use. With "if set", turning it on
   * or off still takes a restart.
   */
  reloads?: true | "if set";
  /** The commands that take the setting, each with its default. */
  on: Readonly<Record<string, Default>>;
}

/** The same default for several commands. */
export function each<const Command extends string, const Value extends Default>(
  commands: readonly Command[],
  value: Value,
): Record<Command, Value> {
  return Object.fromEntries(commands.map((command) => [command, value])) as Record<Command, Value>;
}
