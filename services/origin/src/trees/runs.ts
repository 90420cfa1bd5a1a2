import { seriesOf } from "@covey/library";
import type { RememberedPlaylist_Run as Run } from "@covey/proto";
import { isPlaylist } from "./playlist.ts";

const MIN_RUN = 4;

/** Puts runs of consecutive numbers in place of their names, so that a film's playlist is remembered in a few bytes. */
export function findRuns(paths: readonly string[]): { files: string[]; runs: Run[] } {
  const found: { run: Run; paths: string[] }[] = [];
  const files: string[] = [];
  for (const path of paths) {
    const place = isPlaylist(path) ? undefined : seriesOf(path);
    const last = found.at(-1);
    if (!place) files.push(path);
    else if (last?.run.series === place.series && isInRun({ ...last.run, count: last.run.count + 1 }, place)) {
      if (!isInRun(last.run, place)) last.run.count = last.paths.push(path);
    } else {
      found.push({ run: { series: place.series, digits: place.digits, first: place.number, count: 1 }, paths: [path] });
    }
  }
  return {
    files: [...files, ...found.flatMap(({ run, paths }) => (run.count < MIN_RUN ? paths : []))],
    runs: found.map(({ run }) => run).filter(({ count }) => count >= MIN_RUN),
  };
}

export function isInRun(run: Run, { number, digits }: { number: number; digits: number }): boolean {
  return digits === run.digits && number >= run.first && number < run.first + run.count;
}
