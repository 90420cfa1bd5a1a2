/** Tests paths against a title's or a folder's name, in any Unicode normal form. "/" is the whole library. */
export function nameMatcher(typed: string): (path: string) => boolean {
  const name = segmentsOf(typed).join("/");
  return (path) => name === "" || `${path.normalize()}/`.startsWith(`${name}/`);
}

/** The same for a glob, with `*`, `?`, `[a-z]`, `[!a-z]` and `**`. A folder that matches brings all that is in it. */
export function globMatcher(glob: string): (path: string) => boolean {
  const steps = [...segmentsOf(glob), "**"].map((segment): Step => {
    if (segment === "**") return "any";
    const characters = (segment.match(/\[[!^]?.[^\]]*\]|./gsu) ?? []).map(characterStep);
    return (name) => fits(characters, [...name]);
  });
  return (path) => fits(steps, path.normalize().split("/"));
}

/** One spelling for "./Week 1", "Week 1/" and their like. */
export function tidyPattern(typed: string): string {
  return segmentsOf(typed).join("/") || "/";
}

/** Takes one item that passes a test, or any number of items. */
type Step = "any" | ((item: string) => boolean);

function segmentsOf(typed: string): string[] {
  return typed
    .normalize()
    .replace(/^\.(\/|$)/, "")
    .split("/")
    .filter(Boolean);
}

function characterStep(token: string): Step {
  if (token === "*") return "any";
  if (token === "?") return () => true;
  const [, not, set] = /^\[([!^]?)(.+)\]$/su.exec(token) ?? [];
  if (!set) return (character) => character === token;
  const ranges = [...set.matchAll(/(.)(?:-(.))?/gsu)];
  return (character) => ranges.some(([, from, to = from]) => from <= character && character <= to) === !not;
}

/** Goes back only to the latest "any", so no pattern takes exponential time, as a regular expression could. */
function fits(steps: readonly Step[], items: readonly string[]): boolean {
  let [at, item, anyAt, anyItem] = [0, 0, -1, 0];
  while (item < items.length) {
    const step = steps.at(at);
    if (step === "any") [anyAt, anyItem] = [at++, item];
    else if (step?.(items[item])) [at, item] = [at + 1, item + 1];
    else if (anyAt < 0) return false;
    else [at, item] = [anyAt + 1, ++anyItem];
  }
  return steps.slice(at).every((step) => step === "any");
}
