import { createLog } from "@covey/runtime";
import {
  type CommandName,
  definitionsFor,
  flagName,
  REQUIRED,
  resolveSettings,
  type Settings,
  unknownVariables,
} from "@covey/settings";
import type { Command } from "commander";
import { warn } from "./output/text.ts";

/** Gives a command the flags of its settings, and runs `action` with their values and its arguments. */
export function withSettings<Name extends CommandName>(
  command: Command,
  name: Name,
  action: (settings: Settings<Name>, args: string[], reread: () => Settings<Name>) => Promise<void>,
): void {
  for (const [key, { kind, help, on }] of definitionsFor(name)) {
    const fallback = on[name];
    const note =
      fallback === REQUIRED ? " (required)" : fallback && kind.placeholder ? ` (default: ${String(fallback)})` : "";
    command.option(`--${flagName(key)}${kind.placeholder ? ` <${kind.placeholder}>` : ""}`, `${help}${note}`);
  }
  const read = (): Settings<Name> => resolveSettings(name, command.opts(), process.env);
  command.option("--config <FILE>", "A YAML file of settings; flags and COVEY_* variables override it").action(() => {
    warnOfUnknownVariables(name);
    return action(read(), command.args, read);
  });
}

/** Before the settings are read, since a misspelt variable may be why they are refused. A server's go in its log's form. */
function warnOfUnknownVariables(name: CommandName): void {
  const hasLog = definitionsFor(name).some(([key]) => key === "logLevel");
  for (const warning of unknownVariables(process.env)) {
    if (hasLog) createLog("warn").warn(warning);
    else warn(warning);
  }
}
