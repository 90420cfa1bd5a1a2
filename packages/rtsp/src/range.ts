interface TimeRange {
  start?: number;
  end?: number;
}

const SMPTE_RATES = new Map([
  ["smpte", 30_000 / 1001],
  ["smpte-30-drop", 30_000 / 1001],
  ["smpte-25", 25],
]);

const RANGE = /^(?:(npt|smpte(?:-25|-30-drop)?)[=:]?)?([^-]*)(?:-([^-]*))?$/;
const NPT_TIME = /^(?:\d+:){0,2}(?:\d+(?:\.\d*)?|\.\d+)$/;
const SMPTE_TIME = /^(\d+:\d+:\d+)(?::(\d+))?(\.\d+)?$/;
const OPEN_STARTS = new Set(["", "now", "current"]);
const OPEN_ENDS = new Set(["", "now", "end"]);

/**
 * Reads a Range header (RFC 2326, sections 3.5, 3.6 and 12.29) as seconds; of a list, the first range understood.
 * It allows what clients really send: spaces, capitals, decimal commas, and a missing unit, "=" or dash.
 * The end may lie before the start, as it does when playing backwards.
 */
export function parseRange(header: string): TimeRange | undefined {
  const [list] = header.toLowerCase().replace(/\s/g, "").split(";");
  for (const text of list.split(/,(?=[a-z])/)) {
    const range = parseOne(text.replaceAll(",", "."));
    if (range) return range;
  }
  return undefined;
}

/** Times before 0, which an edit list can give and npt cannot spell, are written as 0. */
export function formatRange(start: number, end?: number): string {
  return `npt=${Math.max(0, start).toFixed(3)}-${end === undefined ? "" : Math.max(0, end).toFixed(3)}`;
}

function parseOne(text: string): TimeRange | undefined {
  const [, unit = "npt", start = "", end = ""] = RANGE.exec(text) ?? [];
  if (!start && !end) return undefined;
  const frameRate = SMPTE_RATES.get(unit);
  const seconds = (time: string) => (frameRate ? smpteSeconds(time, frameRate) : nptSeconds(time));
  const range: TimeRange = {};
  if (!OPEN_STARTS.has(start)) range.start = seconds(start);
  if (!OPEN_ENDS.has(end)) range.end = seconds(end);
  return Object.values(range).every(Number.isFinite) ? range : undefined;
}

function nptSeconds(time: string): number {
  return NPT_TIME.test(time) ? time.split(":").reduce((total, part) => total * 60 + Number(part), 0) : Number.NaN;
}

function smpteSeconds(time: string, frameRate: number): number {
  const [, clock = "", frames = "0", hundredths = ""] = SMPTE_TIME.exec(time) ?? [];
  return nptSeconds(clock) + Number(frames + hundredths) / frameRate;
}
