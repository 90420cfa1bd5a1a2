import { Heartbeat, Holding } from "@covey/proto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { Roster } from "./roster.ts";
import { MEMBER_TIMEOUT_MS } from "./topics.ts";

const beat = (fields = {}, id = "m1", incarnation = "run1") =>
  Heartbeat.create({ member: { id, incarnation }, ...fields });
const holding = (path, bytes) => Holding.create({ path, ranges: bytes > 0 ? [0, bytes] : [] });
const ids = (peers) => peers.map((peer) => peer.info.id);

/** What a member announces and holds at each revision, as it makes the changes one by one. */
function historyOf(changes) {
  const held = new Map();
  return [undefined, ...changes].map((change, revision) => {
    if (change?.ranges.length > 0) held.set(change.path, change);
    else held.delete(change?.path);
    return {
      held: new Map(held),
      news: beat({ holdingsRevision: revision, changes: change ? [change] : [] }),
      reminder: beat({ holdingsRevision: revision }),
      list: { incarnation: "run1", revision, holdings: [...held.values()] },
    };
  });
}

const change = fc.tuple(fc.constantFrom("a", "b", "c"), fc.nat(3)).map(([path, bytes]) => holding(path, bytes));
const histories = fc.array(change, { maxLength: 8 }).map(historyOf);

test("under loss, repeats and reordering, holdings that claim to be current are, and one list repairs the rest", () => {
  const arrivals = fc.array(fc.tuple(fc.nat(), fc.constantFrom("news", "news", "reminder", "list")), {
    size: "medium",
  });
  const property = fc.property(histories, arrivals, (history, arrivals) => {
    const roster = new Roster();
    const peer = roster.hear(history[0].news, 0);
    let newest = 0;
    for (const [pick, kind] of arrivals) {
      const revision = pick % history.length;
      newest = Math.max(newest, revision);
      if (kind === "list") roster.replaceHoldings("m1", history[revision].list);
      else roster.hear(history[revision][kind], 0);
      if (peer.holdingsCurrent) expect(peer.holdings).toEqual(history[newest].held);
    }
    const last = history.at(-1);
    if (!roster.hear(last.reminder, 0).holdingsCurrent) roster.replaceHoldings("m1", last.list);
    expect([peer.holdingsCurrent, peer.holdings]).toEqual([true, last.held]);
  });
  fc.assert(property, { numRuns: 300 });
});

test("no list is needed when every change arrives, in whatever order", () => {
  const shuffled = histories.chain((history) =>
    fc.tuple(fc.constant(history.at(-1)), fc.shuffledSubarray(history, { minLength: history.length })),
  );
  fc.assert(
    fc.property(shuffled, ([last, arrivals]) => {
      const roster = new Roster();
      const [peer] = arrivals.map(({ news }) => roster.hear(news, 0));
      expect([peer.holdingsCurrent, peer.holdings]).toEqual([true, last.held]);
    }),
  );
});

test("a member that falls silent or leaves is not alive, but is recent for the grace", () => {
  const roster = new Roster();
  for (const id of ["quiet", "leaver"]) roster.hear(beat({}, id), 0);
  roster.hear(beat({ leaving: true }, "leaver"), 100);
  expect(ids(roster.alive(100))).toEqual(["quiet"]);
  expect(ids(roster.recent(1099, 1000))).toEqual(["quiet", "leaver"]);
  expect(ids(roster.recent(1100, 1000))).toEqual(["quiet"]);
  expect(ids(roster.alive(MEMBER_TIMEOUT_MS - 1))).toEqual(["quiet"]);
  expect(ids(roster.alive(MEMBER_TIMEOUT_MS))).toEqual([]);
});

test("a restarted member begins afresh, untouched by its last run's list and farewell", () => {
  const roster = new Roster();
  const { news, list } = historyOf([holding("a", 1)])[1];
  roster.hear(news, 0);
  roster.hear(beat({}, "m1", "run2"), 1);
  roster.replaceHoldings("m1", list);
  roster.hear(beat({ leaving: true }), 2);
  expect(roster.alive(2).map((peer) => [peer.info.incarnation, peer.holdings.size])).toEqual([["run2", 0]]);
});

test("a full roster refuses a newcomer until others are long gone", () => {
  const roster = new Roster();
  for (let i = 0; i < 1024; i++) roster.hear(beat({}, `m${i}`), 0);
  expect(() => roster.hear(beat({}, "extra"), 1)).toThrow("at most 1024 members");
  roster.hear(beat({}, "extra"), 3_600_000);
  expect(ids(roster.recent(3_600_000, Number.POSITIVE_INFINITY))).toEqual(["extra"]);
});

test("a silence of everyone is held against no one, and brings no one back who had gone before it", () => {
  const roster = new Roster();
  for (const id of ["gone", "first", "second", "dead"]) roster.hear(beat({}, id), 0);
  for (let nowMs = 1000; nowMs <= 4000; nowMs += 1000)
    for (const id of ["first", "second", "dead"]) roster.hear(beat({}, id), nowMs);
  roster.hear(beat({}, "first"), 60_000);
  expect(ids(roster.alive(60_000))).toEqual(["first", "second", "dead"]);
  for (let nowMs = 61_000; nowMs <= 63_000; nowMs += 1000)
    for (const id of ["first", "second"]) roster.hear(beat({}, id), nowMs);
  expect(ids(roster.alive(60_000 + MEMBER_TIMEOUT_MS))).toEqual(["first", "second"]);
});
