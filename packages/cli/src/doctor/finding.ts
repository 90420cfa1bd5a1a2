/** A problem keeps the site from working, and a warning makes it slower or less safe. */
export type Finding =
  | { check: string; level: "ok"; found: string }
  | { check: string; level: "warning" | "problem"; found: string; remedy: string };

export function ok(check: string, found: string): Finding {
  return { check, level: "ok", found };
}

export function warning(check: string, found: string, remedy: string): Finding {
  return { check, level: "warning", found, remedy };
}

export function problem(check: string, found: string, remedy: string): Finding {
  return { check, level: "problem", found, remedy };
}
