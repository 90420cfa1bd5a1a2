import type { ClusterView, FetchView, OrderView, TitlesView, TitleView } from "@covey/console";
import { formatBytes, formatRate, StartError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { askHead, HeadRefusal, type HeadSettings } from "../ask-head.ts";
import { print, printable } from "../output/text.ts";
import { waitFor } from "../wait-for.ts";

const RATE_SAMPLES = 100;

type Action = "prefetch" | "pin" | "unpin" | "purge";

export async function setPin(paths: string[], isPinned: boolean, settings: Settings<"pin">): Promise<void> {
  const answer = await order(isPinned ? "pin" : "unpin", paths, settings);
  if (answer) print(settings, answer, () => `${isPinned ? "Pinned" : "Unpinned"} ${printable(answer.path)}.`);
}

export async function prefetch(paths: string[], settings: Settings<"prefetch">): Promise<void> {
  const answer = await order("prefetch", paths, settings, { startMs: settings.startAt, untilMs: settings.keepUntil });
  if (!answer) return;
  const { path, titles, startMs } = answer;
  if (startMs || !settings.wait)
    return print(
      settings,
      answer,
      () => `Fetching ${printable(path)}${startMs ? ` from ${new Date(startMs).toLocaleString()}` : ""}.`,
    );
  const query = new URLSearchParams(paths.map((pattern): [string, string] => ["match", pattern]));
  const look = async (): Promise<FetchView> => {
    if (titles !== undefined) return askHead(settings, `progress?${query}`);
    const { sizeBytes, held, planned } = await titleAt(settings, path);
    return { sizeBytes, leftBytes: sizeBytes - Math.max(0, ...planned.map((id) => held[id] ?? 0)) };
  };
  const recent: { atMs: number; left: number }[] = [];
  await waitFor("fetching", async () => {
    const { sizeBytes, leftBytes: left, waitsFor, isHeldBack } = await look();
    if (recent.push({ atMs: performance.now(), left }) > RATE_SAMPLES) recent.shift();
    const rate = (1000 * (recent[0].left - left)) / (performance.now() - recent[0].atMs);
    const pace = rate > 0 ? ` at ${formatRate(rate)}, ${timeLeft(left / rate)} left` : "";
    const reason = waitsFor ?? (rate > 0 ? undefined : "the uplink, where viewers come first");
    return {
      left,
      of: sizeBytes,
      isHeldBack,
      detail: `${formatBytes(left)} to go${pace}${reason ? `, waiting for ${reason}` : ""}`,
    };
  });
  const title = (titles ?? 1) === 1 && (await titleAt(settings, path));
  print(settings, { ...answer, ...title }, () => `${printable(path)} is cached.`);
}

export async function purge(paths: string[], settings: Settings<"purge">): Promise<void> {
  const answer = await order("purge", paths, settings);
  if (!answer) return;
  if (settings.wait) {
    await waitFor("purging", async () => {
      if ((answer.titles ?? 1) > 1) {
        const { sizeBytes: left } = await askHead<OrderView>(settings, "purge", { paths, dryRun: true }).catch(
          (error) => {
            // Titles that had left the library match nothing once they are gone.
            if (error instanceof HeadRefusal && error.status === 404) return { sizeBytes: 0 };
            throw error;
          },
        );
        return { left, detail: `${formatBytes(left)} to go` };
      }
      const holders = Object.keys((await titleAt(settings, answer.path)).held);
      return { left: holders.length, detail: `still on ${holders.join(", ")}` };
    });
  }
  print(
    settings,
    answer,
    () => `Purged ${printable(answer.path)}. Members that are down will follow when they return.`,
  );
}

/** Says the size, and then gives the order unless this is a dry run. An older head answers with little but `path`. */
async function order(
  action: Action,
  paths: string[],
  settings: Settings<"pin">,
  times: { startMs?: number; untilMs?: number } = {},
): Promise<(Partial<OrderView> & { path: string }) | undefined> {
  let preview: OrderView;
  try {
    preview = await askHead(settings, action, { paths, ...times, dryRun: true });
  } catch (error) {
    if (!(error instanceof HeadRefusal) || error.message !== 'the body needs a "path"') throw error;
    if (paths.length > 1 || settings.dryRun || times.startMs || times.untilMs)
      throw new StartError("this head is older, and takes one title with no times and no dry run");
    return askHead(settings, action, { path: paths[0] });
  }
  const { titles, sizeBytes } = preview;
  const size = `${titles} title${titles === 1 ? "" : "s"}, ${formatBytes(sizeBytes)}${action === "purge" ? " cached" : ""}`;
  if (settings.dryRun) {
    const more = titles > preview.paths.length ? [`and ${titles - preview.paths.length} more`] : [];
    print(settings, preview, () => [`Would ${action} ${size}:`, ...preview.paths.map(printable), ...more].join("\n"));
    return undefined;
  }
  if (!settings.json) process.stdout.write(`${size}\n`);
  return askHead(settings, action, { paths, ...times });
}

function timeLeft(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export async function drain(member: string, settings: Settings<"drain">): Promise<void> {
  const { undo, wait } = settings;
  const answer = await askHead<object>(settings, undo ? "undrain" : "drain", { member });
  if (undo || !wait)
    return print(settings, answer, () => (undo ? `${member} is back in service.` : `Draining ${member}.`));
  const look = async () => {
    const found = (await askHead<ClusterView>(settings, "cluster")).members.find(({ id }) => id === member);
    if (!found) throw new StartError(`${member} went down before it was drained`);
    return found;
  };
  await waitFor("moving sole copies", async () => {
    const { draining, soleBytes, usedBytes } = await look();
    return {
      left: draining ? soleBytes : usedBytes + 1,
      detail: `${formatBytes(soleBytes)} that no other member has taken`,
    };
  });
  await waitFor(
    "waiting for viewers",
    async () => {
      const { viewers } = await look();
      return { left: viewers, detail: `${viewers} left` };
    },
    Number.POSITIVE_INFINITY,
  );
  print(
    settings,
    { ...answer, drained: true },
    () => `${member} is drained and can be stopped. To use it again: covey drain ${member} --undo`,
  );
}

async function titleAt(settings: HeadSettings, path: string): Promise<TitleView> {
  return (await askHead<TitlesView>(settings, `titles?${new URLSearchParams({ path })}`)).titles[0];
}
