/** Each thing that can go wrong, in a viewer's words. */
export const PROBLEMS = {
  unreachable: ["Covey cannot be reached", "Check that you are on this site’s network, and try again."],
  notHere: [
    "This is not here yet, and the link is down",
    "It has not all been copied to this site, and the library cannot be reached. Titles marked Ready still play.",
  ],
  overQuota: [
    "This is not here yet, and this month’s data is used up",
    "It has not all been copied to this site, and the site has reached its monthly quota. Titles marked Ready still play.",
  ],
  expired: ["This link has expired", "Ask whoever sent it for a new one."],
  needsLink: ["You need a link to watch here", "This library is private. Ask for a link to the title that you want."],
  wrongLink: ["This link does not open this page", "It may have been copied in part. Ask for a new one."],
  missing: ["There is nothing at this address", "It may have been moved, renamed or removed."],
  busy: ["This site is busy", "Too many people are watching just now. Try again in a moment."],
  noPicture: ["This browser cannot show this picture", "It lacks the codec. Try another browser, or VLC."],
  noSound: ["This browser cannot play this sound", "It lacks the codec. Try another browser, or VLC."],
  format: ["This browser cannot play this file", "It lacks the format, or the file is damaged. VLC may play it."],
  needsPlayer: ["This does not play in a browser", "Open it in a player such as VLC."],
  failed: ["The library could not send this", "Try again, and tell whoever runs this site if it goes on."],
} as const;

export type ProblemName = keyof typeof PROBLEMS;

export class Problem extends Error {
  constructor(
    readonly kind: ProblemName,
    /** Such as the codec's name. */
    readonly detail?: string,
  ) {
    super(PROBLEMS[kind][0]);
  }
}

export async function problemOf(response: Response): Promise<Problem> {
  const { status, headers } = response;
  // A member explains itself in plain text. A proxy's own error page means that no member answered.
  const text = headers.get("content-type")?.startsWith("text/plain") ? await response.text() : "";
  if (status === 403)
    return new Problem(/expired/.test(text) ? "expired" : /needs a signed/.test(text) ? "needsLink" : "wrongLink");
  if (status === 404 || status === 400) return new Problem("missing");
  if (status === 503 && /monthly quota/.test(text)) return new Problem("overQuota");
  if (status === 429 || (status === 503 && text)) return new Problem("busy");
  return text ? new Problem("failed", text) : new Problem("unreachable");
}
