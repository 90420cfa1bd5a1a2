import { formatBytes } from "@covey/runtime";
import { printable, table } from "../output/text.ts";
import type { Skipped } from "./drive.ts";
import type { Tally } from "./sender.ts";

const NAMES_SHOWN = 10;
const OUTCOMES = {
  storedBytes: "Matched and stored",
  heldBytes: "Already at the site",
  outOfDateBytes: "Out of date or damaged",
  noRoomBytes: "Did not fit",
} as const;

type Totals = Record<keyof typeof OUTCOMES, number>;

export interface TitleReport extends Totals, Pick<Tally, "damage"> {
  path: string;
  /** Its copy on the drive. */
  file: string;
  sizeBytes: number;
  pinned: boolean;
}

interface Findings {
  titles: TitleReport[];
  notInLibrary: string[];
  notPinned: { path: string; reason: string }[];
  skipped: Skipped[];
  failed: Skipped[];
}

export function totalsOf(titles: readonly TitleReport[]): Totals {
  const totals = { storedBytes: 0, heldBytes: 0, outOfDateBytes: 0, noRoomBytes: 0 };
  for (const title of titles) for (const key of Object.keys(OUTCOMES) as (keyof Totals)[]) totals[key] += title[key];
  return totals;
}

export function describe({ titles, notInLibrary, notPinned, skipped, failed }: Findings): string {
  const totals = totalsOf(titles);
  const having = (key: keyof Totals): TitleReport[] => titles.filter((title) => title[key] > 0);
  const rows = (Object.keys(OUTCOMES) as (keyof Totals)[]).map((key) => [
    OUTCOMES[key],
    having(key).length,
    formatBytes(totals[key]),
  ]);
  const shares = (key: keyof Totals): string[] =>
    having(key).map(
      (title) =>
        `${title.path}: ${formatBytes(title[key])} of ${formatBytes(title.sizeBytes)}${title.damage ? `; ${title.file} ${title.damage}` : ""}`,
    );
  const reasons = (files: Skipped[]): string[] => files.map(({ file, reason }) => `${file}: ${reason}`);
  const pinned = titles.filter((title) => title.pinned).length;
  return [
    table(["", "TITLES", "BYTES"], rows),
    ...(pinned > 0 ? [`Pinned ${pinned} ${pinned === 1 ? "title" : "titles"}.`] : []),
    ...section(OUTCOMES.outOfDateBytes, shares("outOfDateBytes")),
    ...section(OUTCOMES.noRoomBytes, shares("noRoomBytes")),
    ...section(
      "Not pinned",
      notPinned.map(({ reason }) => reason),
    ),
    ...section("Not in the library", notInLibrary),
    ...section("Skipped", reasons(skipped)),
    ...section("Failed", reasons(failed)),
  ].join("\n\n");
}

function section(heading: string, lines: readonly string[]): string[] {
  if (lines.length === 0) return [];
  const more = lines.length > NAMES_SHOWN ? [`and ${lines.length - NAMES_SHOWN} more, which --json lists`] : [];
  return [[`${heading}:`, ...lines.slice(0, NAMES_SHOWN).map(printable), ...more].join("\n  ")];
}
