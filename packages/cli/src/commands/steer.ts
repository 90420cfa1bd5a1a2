import type { ClusterView, TitlesView, TitleView } from "@covey/console";
import { formatBytes, pause, StartError } from "@covey/runtime";
import type { Settings } from "@covey/settings";
import { askHead, type HeadSettings } from "../ask-head.ts";
import { Progress } from "../output/progress.ts";
import { print, printable } from "../output/text.ts";

const POLL_MS = 200;
const STUCK_MS = 60_000;

export async function setPin(path: string, isPinned: boolean, settings: HeadSettings): Promise<void> {
  const answer = await askHead<{ path: string }>(settings, isPinned ? "pin" : "unpin", { path });
  print(settings, answer, () => `${isPinned ? "Pinned" : "Unpinned"} ${printable(answer.path)}.`);
}

export async function prefetch(named: string, settings: Settings<"prefetch">): Promise<void> {
  const answer = await askHead<{ path: string }>(settings, "prefetch", { path: named });
  const { path } = answer;
  if (!settings.wait) return print(settings, answer, () => `Fetching ${printable(path)}.`);
  await waitFor("fetching", async () => {
    const { sizeBytes, held, planned } = await titleAt(settings, path);
    const left = sizeBytes - Math.max(0, ...planned.map((id) => held[id] ?? 0));
    return { left, of: sizeBytes, detail: `${formatBytes(left)} to go` };
  });
  const title = await titleAt(settings, path);
  print(settings, title, () => `${printable(path)} is cached.`);
}

export async function purge(named: string, settings: Settings<"purge">): Promise<void> {
  const answer = await askHead<{ path: string }>(settings, "purge", { path: named });
  if (settings.wait) {
    await waitFor("purging", async () => {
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

/** Shows progress until nothing is left, and gives up if that stops falling. */
async function waitFor(
  label: string,
  look: () => Promise<{ left: number; of?: number; detail: string }>,
  stuckMs = STUCK_MS,
): Promise<void> {
  const progress = new Progress(label);
  let [most, least, movedMs] = [0, Number.POSITIVE_INFINITY, 0];
  try {
    for (let step = await look(); step.left > 0; step = await look()) {
      if (step.left < least) [least, movedMs] = [step.left, performance.now()];
      if (performance.now() - movedMs > stuckMs)
        throw new StartError(`${label} has stalled, with ${step.detail}; the cluster goes on trying`);
      most = Math.max(most, step.of ?? step.left);
      progress.show(1 - step.left / most, step.detail);
      await pause(POLL_MS);
    }
  } finally {
    progress.end();
  }
}
