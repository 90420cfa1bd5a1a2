/** Replaces control characters, so that a file's name or a client's words cannot start a line of their own. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]+/gu, " ");
}
