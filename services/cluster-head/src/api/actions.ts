import { Refusal } from "@covey/net";
import { lookUp } from "./ask-members.ts";
import { disksOf, PREFETCH_MS } from "./bulk-actions.ts";
import type { Situation } from "./views.ts";

type Body = Record<string, unknown>;

export const ACTIONS: Record<string, (situation: Situation, body: Body) => unknown> = {
  "/api/pin": (situation, body) => keep(situation, body, 0),
  "/api/prefetch": (situation, body) => keep(situation, body, Date.now() + PREFETCH_MS),

  "/api/unpin": ({ term }, body) => {
    const typed = textOf(body, "path");
    const pinned = [typed, ...term.adminState.pins.keys()].filter((path) => term.adminState.pins.has(path));
    const path = pinned.find((one) => one.normalize() === typed.normalize()) ?? typed;
    if (!term.adminState.unpin(path)) throw new Refusal(404, `${path} is not pinned`);
    term.adminState.release([path]);
    return { path, pinned: false };
  },

  "/api/purge": async ({ term: { adminState, ledger }, members }, body) => {
    const named = textOf(body, "path");
    // A title that has left the library may still be on a disk.
    const isKnown =
      ledger.history.totals.has(named) ||
      ledger.history.open.titles.has(named) ||
      adminState.pins.has(named) ||
      members.some(({ heldBytes }) => heldBytes.has(named));
    const { path } = isKnown ? { path: named } : await lookUp(members, named);
    adminState.release([path]);
    adminState.purge(path, Date.now());
    ledger.forget(path);
    return { path, purged: true };
  },

  "/api/drain": ({ term: { adminState }, members }, body) => {
    const member = textOf(body, "member");
    const ids = members.map(({ info }) => info.id);
    if (!ids.includes(member)) throw new Refusal(404, `no member ${member} is up`);
    if (ids.every((id) => id === member || adminState.draining.has(id)))
      throw new Refusal(409, `${member} is the last member, so nothing can take over from it`);
    adminState.drain(member, true);
    return { member, draining: true };
  },

  "/api/undrain": ({ term: { adminState } }, body) => {
    const member = textOf(body, "member");
    if (!adminState.draining.has(member)) throw new Refusal(404, `${member} is not drained`);
    adminState.drain(member, false);
    return { member, draining: false };
  },
};

async function keep(situation: Situation, body: Body, untilMs: number): Promise<object> {
  const { adminState } = situation.term;
  const { path, sizeBytes } = await lookUp(situation.members, textOf(body, "path"));
  adminState.pin(path, sizeBytes, disksOf(situation), untilMs);
  return { path, sizeBytes, pinned: adminState.isPinned(path) };
}

function textOf(body: Body, field: string): string {
  const value = body[field];
  if (typeof value !== "string" || value === "") throw new Refusal(400, `the body needs a "${field}"`);
  return value;
}
