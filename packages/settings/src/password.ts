/** Text that is safe to show. A mistyped URL's password may hold any character, so all up to the last @ is hidden. */
export function withoutPassword(text: string): string {
  return text.replace(/^([^:@]*:\/\/)?.*@/s, "$1***@");
}
