import { DEFINITIONS, variableName } from "./schema.ts";

const KNOWN = ["COVEY_CONFIG", ...DEFINITIONS.map(([key]) => variableName(key))];
/** Those of the test suite, and those that Kubernetes sets for each Service whose name begins with covey. */
const NOT_SETTINGS = /^COVEY_(TEST|BENCH|FUZZ)_|_SERVICE_(HOST|PORT)|_PORT_\d+_(TCP|UDP)/;
const MAX_SLIPS = 2;

/** A warning for each COVEY_ variable that no command reads. Values are left out, since they may be secrets. */
export function unknownVariables(env: Readonly<Record<string, string | undefined>>): string[] {
  return Object.entries(env)
    .filter(([name]) => /^COVEY_/i.test(name) && !KNOWN.includes(name) && !NOT_SETTINGS.test(name))
    .filter(([name, value]) => value && !(name.endsWith("_PORT") && /^(tcp|udp):\/\//.test(value)))
    .map(([name]) => {
      const meant = nearest(name.toUpperCase());
      return `${name} is not a setting, and is ignored${meant ? `; did you mean ${meant}?` : ""}`;
    });
}

function nearest(name: string): string | undefined {
  for (let slips = 0; slips <= MAX_SLIPS; slips++) {
    const found = KNOWN.find((known) => isWithin(slips, name, known));
    if (found) return found;
  }
  return undefined;
}

/** Whether so many letters added, dropped, changed or swapped make one text the other. */
function isWithin(slips: number, a: string, b: string): boolean {
  if (a === b || slips === 0) return a === b;
  let at = 0;
  while (a[at] === b[at]) at++;
  const goesOn = (inA: number, inB: number): boolean => isWithin(slips - 1, a.slice(at + inA), b.slice(at + inB));
  const isSwap = a[at] === b[at + 1] && a[at + 1] === b[at];
  return goesOn(1, 0) || goesOn(0, 1) || goesOn(1, 1) || (isSwap && goesOn(2, 2));
}
