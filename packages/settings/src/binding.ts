import type { Binding } from "@covey/net";
import { flagName } from "./schema.ts";

/** Where the listener behind a port setting binds. */
export function bindingOf<Key extends `${string}Port`>(
  settings: { host: string; anyPort: boolean } & Record<NoInfer<Key>, number>,
  key: Key,
): Binding {
  const ports: Record<Key, number> = settings;
  return { host: settings.host, port: settings.anyPort ? 0 : ports[key], flag: `--${flagName(key)}` };
}
