import type { Definition } from "./definition.ts";
import { SERVER_SETTINGS } from "./server-settings.ts";
import { TOOL_SETTINGS } from "./tool-settings.ts";

/** Every setting. `cacheSize` is the flag --cache-size, the variable COVEY_CACHE_SIZE and the YAML key cache-size. */
export const DEFINITIONS: [key: string, definition: Definition][] = [
  ...Object.entries(SERVER_SETTINGS),
  ...Object.entries(TOOL_SETTINGS),
];

type Table = Record<string, Definition>;
type CommandsOf<Schema extends Table> = { [Key in keyof Schema]: keyof Schema[Key]["on"] }[keyof Schema];
type ValuesOf<Schema extends Table, Command extends string> = {
  readonly [Key in keyof Schema as Command extends keyof Schema[Key]["on"] ? Key : never]:
    | ReturnType<Schema[Key]["kind"]["parse"]>
    | (Schema[Key]["on"] extends Record<Command, null> ? undefined : never);
};

export type CommandName = CommandsOf<typeof SERVER_SETTINGS> | CommandsOf<typeof TOOL_SETTINGS>;

/** The settings of one command. Sizes are in bytes and times in milliseconds. */
export type Settings<Command extends CommandName> = ValuesOf<typeof SERVER_SETTINGS, Command> &
  ValuesOf<typeof TOOL_SETTINGS, Command>;

export function definitionsFor(command: CommandName): typeof DEFINITIONS {
  return DEFINITIONS.filter(([, definition]) => command in definition.on);
}

export function flagName(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

export function variableName(key: string): string {
  return `COVEY_${flagName(key).replaceAll("-", "_").toUpperCase()}`;
}
