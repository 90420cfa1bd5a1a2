/** An index says among its tags, a line for each, what of its file it does not have. Every release passes tags on unread. */
const TAG = "covey:left-out";
const MOST_CAUSES = 32;

export function leftOutTags(causes: readonly string[]): Record<string, string> {
  return causes.length > 0 ? { [TAG]: causes.slice(0, MOST_CAUSES).join("\n") } : {};
}

export function leftOutIn(tags: Record<string, string>): string[] {
  return tags[TAG]?.split(/[\r\n]+/, MOST_CAUSES) ?? [];
}
