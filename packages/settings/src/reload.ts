import { isDeepStrictEqual } from "node:util";
import type { Definition } from "./definition.ts";
import { flagName } from "./schema.ts";
import { SERVER_SETTINGS } from "./server-settings.ts";

const DEFINITIONS = Object.entries<Definition>(SERVER_SETTINGS);

/** Puts into `settings` whichever of `next` may change while a service runs. Returns the flags that differed. */
export function adoptSettings(settings: object, next: object): { changed: string[]; needRestart: string[] } {
  const [changed, needRestart]: string[][] = [[], []];
  for (const [key, { reloads }] of DEFINITIONS) {
    const [was, value] = [Reflect.get(settings, key), Reflect.get(next, key)];
    if (isDeepStrictEqual(was, value)) continue;
    const canChange = reloads === true || (reloads === "if set" && was !== undefined && value !== undefined);
    if (canChange) Reflect.set(settings, key, value);
    (canChange ? changed : needRestart).push(`--${flagName(key)}`);
  }
  return { changed, needRestart };
}

/** As a spread would give, but it follows `settings` through a reload. */
export function deriveSettings<Base extends object, const Own extends object>(
  settings: Base,
  own: Own,
): Omit<Base, keyof Own> & Own {
  const derived = { ...settings, ...own };
  for (const [key, { reloads }] of DEFINITIONS)
    if (reloads && !(key in own))
      Object.defineProperty(derived, key, { enumerable: true, get: () => Reflect.get(settings, key) });
  return derived;
}
