import type { SeedTitle } from "@covey/cluster-head";
import { unitOf } from "@covey/library";
import { formatBytes, StartError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { Progress } from "../output/progress.ts";
import { print } from "../output/text.ts";
import { listDrive } from "../seed/drive.ts";
import { type Match, Recogniser } from "../seed/recognise.ts";
import { describe, type TitleReport, totalsOf } from "../seed/report.ts";
import { Sender, type Tally } from "../seed/sender.ts";
import { type Pin, Site } from "../seed/site.ts";

/** Fills the site from a copy of the library. It keeps no state: a second run skips what the site has. */
export async function seed(folder: string, settings: Settings<"seed">): Promise<void> {
  const site = new Site(settings);
  const drive = await showing("listing", (bar) => listDrive(folder, (count) => bar.show(0, `${count} files`)));
  const library = await site.catalogue();
  const { matches, ...rest } = await showing("matching", (bar) =>
    new Recogniser(site, library, drive).run((done) => bar.show(done, `of ${drive.files.length} files`)),
  );

  // Pins come first, so that the plan makes room for them. They fetch nothing until the drive has given what it has.
  const pins = settings.pin ? pinsFor(matches, library.titles) : [];
  const refusals = await site.pin(pins, true);
  const tallies = await showing("seeding", (bar) => send(site, matches, bar));
  const accepted = pins.filter(({ path }) => !refusals.has(path));
  const unfinished = new Set(matches.filter((match) => tallies.get(match)?.failure).map(({ title }) => unitOf(title)));
  await site.pin(
    accepted.filter(({ path }) => !unfinished.has(path)),
    false,
  );

  const pinned = new Set(accepted.map(({ path }) => path));
  const titles = matches.map((match): TitleReport => {
    const { title, file } = match;
    const { failure, ...tally } = tallies.get(match) as Tally;
    if (failure) rest.failed.push({ file: file.path, reason: failure });
    return {
      path: title.path,
      file: file.path,
      sizeBytes: title.sizeBytes,
      ...tally,
      pinned: pinned.has(unitOf(title)),
    };
  });
  const findings = { titles, ...rest, notPinned: Array.from(refusals, ([path, reason]) => ({ path, reason })) };
  print(settings, { ...totalsOf(titles), ...findings }, () => describe(findings));
  if (rest.failed.length === 0) return;
  // Throwing would end the process before a long report has left through a pipe.
  process.stderr.write("covey: some files failed; run the command again to go on with them\n");
  process.exitCode = 1;
}

function send(site: Site, matches: readonly Match[], bar: Progress): Promise<Map<Match, Tally>> {
  const allBytes = matches.reduce((sum, { title }) => sum + title.sizeBytes, 0);
  let left = allBytes;
  const sender = new Sender(site, (bytes) => {
    left -= bytes;
    bar.show(1 - left / (allBytes || 1), `${formatBytes(left)} to go`);
  });
  return sender.sendAll(matches).catch((error) => {
    if (!(error instanceof StartError)) throw error;
    throw new StartError(`${error.message}; what is stored stays, and the same command goes on from there`);
  });
}

/** A tree is pinned as one. A title of which the drive has nothing is not pinned, since all of it would be fetched. */
function pinsFor(matches: readonly Match[], listed: readonly SeedTitle[]): Pin[] {
  const found = matches.filter(({ sources }) => sources.length > 0).map(({ title }) => title);
  const sizes = new Map(found.map((title) => [unitOf(title), 0]));
  for (const title of new Map([...listed, ...found].map((title) => [title.path, title])).values()) {
    const bytes = sizes.get(unitOf(title));
    if (bytes !== undefined) sizes.set(unitOf(title), bytes + title.sizeBytes);
  }
  return Array.from(sizes, ([path, sizeBytes]) => ({ path, sizeBytes }));
}

function showing<Result>(label: string, work: (bar: Progress) => Promise<Result>): Promise<Result> {
  const bar = new Progress(label);
  return work(bar).finally(() => bar.end());
}
