import { decodeText, messageOf, readFileUpTo, UsageError } from "@covey/runtime";
import { parse } from "yaml";
import { withoutPassword } from "./password.ts";
import { DEFINITIONS } from "./schema.ts";

const MAX_BYTES = 256 * 1024;

/** Keys match whether they are spelled cache-size, cache_size or cacheSize. */
const fold = (key: string): string => key.replace(/[-_]/g, "").toLowerCase();
const KEYS = new Map(DEFINITIONS.map(([key]) => [fold(key), key]));

/** A no-break space in an indent or after a key, as in lines copied from a web page. */
const PASTED_SPACE = /(?<=^[\s-]*(?:[\w-]+:\s*)?)\u00a0/gm;

/** The text of each setting in a YAML file. One file may serve every command, so only unknown keys are mistakes. */
export function readConfigFile(file: string): Map<string, string> {
  const values = new Map<string, string>();
  for (const [spelling, value] of Object.entries(parseMapping(file))) {
    const key = KEYS.get(fold(spelling));
    if (!key) throw new UsageError(`${file}: there is no setting "${withoutPassword(spelling)}"`);
    if (values.has(key)) throw new UsageError(`${file}: ${spelling} is set twice`);
    const items: unknown[] = [value ?? []].flat();
    if (!items.every((item) => typeof item === "string")) {
      throw new UsageError(`${file}: ${spelling} must be a plain value or a list of them`);
    }
    // Nothing says which legacy code page a file is in. That does no harm in a comment.
    if (items.some((item) => item.includes("\ufffd"))) {
      throw new UsageError(`${file}: ${spelling} is in an unknown encoding; save the file as UTF-8`);
    }
    values.set(key, items.join(","));
  }
  return values;
}

function parseMapping(file: string): object {
  let document: unknown;
  try {
    const text = decodeText(readFileUpTo(file, MAX_BYTES)).replace(/\r\n?/g, "\n").replace(PASTED_SPACE, " ");
    // The failsafe schema leaves every value as text, so it is read just as a flag's would be. The parser's own
    // warnings quote whole lines, passwords included.
    document = parse(text, { schema: "failsafe", customTags: ["null"], logLevel: "error" }) ?? {};
  } catch (error) {
    throw new UsageError(`--config ${file}: ${messageOf(error).split("\n")[0].replace(/:$/, "")}`);
  }
  if (typeof document !== "object" || document === null || Array.isArray(document)) {
    throw new UsageError(`--config ${file}: expected lines of the form "setting: value"`);
  }
  return document;
}
