import { messageOf, UsageError } from "@covey/runtime";
import { readConfigFile } from "./config-file.ts";
import { REQUIRED } from "./definition.ts";
import { withoutPassword } from "./password.ts";
import { type CommandName, definitionsFor, flagName, type Settings, variableName } from "./schema.ts";

/** Reads a command's settings: a flag beats a variable, which beats the file, which beats the default. */
export function resolveSettings<Command extends CommandName>(
  command: Command,
  flags: Readonly<Record<string, string | boolean | undefined>>,
  env: Readonly<Record<string, string | undefined>> = {},
): Settings<Command> {
  const configFile = flags.config?.toString() ?? env.COVEY_CONFIG;
  const fromFile = configFile ? readConfigFile(configFile) : undefined;
  const settings: Record<string, unknown> = {};

  for (const [key, { kind, on }] of definitionsFor(command)) {
    const flag = `--${flagName(key)}`;
    const fallback = on[command];
    // An empty variable or key counts as unset, which is how Compose passes on one that is not defined.
    const [source, text] =
      [
        [flag, flags[key]?.toString()],
        [`${variableName(key)} (${flag})`, env[variableName(key)] || undefined],
        [`${flagName(key)} in ${configFile}`, fromFile?.get(key) || undefined],
        [flag, typeof fallback === "string" ? fallback : undefined],
      ].find(([, candidate]) => candidate !== undefined) ?? [];

    if (text === undefined) {
      if (fallback === REQUIRED) throw new UsageError(`${flag} is required (or set ${variableName(key)})`);
      continue;
    }
    try {
      settings[key] = kind.parse(text.trim());
    } catch (error) {
      const got = kind.isSecret ? "" : `, got ${JSON.stringify(withoutPassword(text))}`;
      throw new UsageError(`${source}: ${messageOf(error)}${got}`);
    }
  }
  return settings as Settings<Command>;
}
