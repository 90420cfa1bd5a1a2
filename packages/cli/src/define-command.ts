import { type CommandName, definitionsFor, flagName, REQUIRED, resolveSettings, type Settings } from "@covey/settings";
import type { Command } from "commander";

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
  command
    .option("--config <FILE>", "A YAML file of settings; flags and COVEY_* variables override it")
    .action(() => action(read(), command.args, read));
}
