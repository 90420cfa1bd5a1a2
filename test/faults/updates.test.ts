import { changesBetween, PlanCopy } from "@covey/cluster";
import { EvictionManager, finish, History, Layout, place, REPLACEMENTS } from "@covey/policy";
import { CacheUpdate, Plan, PlanEntry } from "@covey/proto";
import { expect, test } from "vitest";
import { seeded } from "../support/link.ts";

const [BLOCK, CAPACITY] = [10, 300];
const [STORMY_TICKS, CALM_TICKS] = [300, 20];

/** A head and three members on a virtual clock, over a bus that loses, repeats and delays. Leaders change as it goes. */
test.each(Array.from({ length: 25 }, (_, i) => 1000 * i + 7))(
  "members converge on the last plan, and no disk is overfilled (seed %i)",
  (seed) => {
    const random = seeded(seed);
    const titles = new Map(
      Array.from({ length: 40 }, (_, i) => [`t${i}`, new Layout(`t${i}`, 5 + Math.floor(80 * random()), BLOCK)]),
    );
    const members = ["m1", "m2", "m3"].map((id) => {
      const plan = new PlanCopy();
      const plannedBytes = (path: string) =>
        plan.entries.get(path)?.copies.find((copy) => copy.memberId === id && !copy.yielding)?.bytes ?? 0;
      const eviction = new EvictionManager({
        capacityBytes: CAPACITY,
        replacement: REPLACEMENTS.adaptive(),
        claimOf: (path) => ({ plannedBytes: plannedBytes(path) }),
        isInUse: () => false,
      });
      return { id, capacityBytes: CAPACITY, plan, plannedBytes, eviction, disk: new Map<string, number>() };
    });
    const store = ({ eviction, disk }, layout: Layout, bytes: number, tick: number) => {
      for (let block = 0; block < layout.ranksFor(bytes); block++) {
        const victims = eviction.admit(layout, block, true, tick);
        for (const victim of victims ?? []) disk.delete(`${victim.title}/${victim.block}`);
        if (victims) disk.set(`${layout.key}/${block}`, layout.bytesAt(block));
        expect([...disk.values()].reduce((sum, size) => sum + size, 0)).toBeLessThanOrEqual(CAPACITY);
      }
    };

    const history = new History(4);
    let changed = 0;
    let plan = Plan.create({ epoch: 1 });
    let inFlight: { dueTick: number; deliver(): void }[] = [];
    for (let tick = 0; tick < STORMY_TICKS + CALM_TICKS; tick++) {
      const isStormy = tick < STORMY_TICKS;
      const send = (deliver: () => void) => {
        const copies = isStormy ? Math.floor(3 * random()) : 1;
        for (let i = 0; i < copies; i++)
          inFlight.push({ dueTick: tick + (isStormy ? Math.floor(12 * random() ** 3) : 0), deliver });
      };

      let changes: { entries: PlanEntry[] } | undefined;
      if (isStormy) {
        const layout = titles.get(`t${(Math.floor(40 * random() ** 3) + Math.floor(tick / 50)) % 40}`) as Layout;
        history.add({
          path: layout.key,
          sizeBytes: layout.sizeBytes,
          viewings: 1,
          watchedBytes: layout.sizeBytes,
          watchedTenths: [],
        });
        store(members[tick % 3], layout, layout.sizeBytes, tick);
        if (random() < 0.02) plan = { ...plan, epoch: plan.epoch + 1, number: 0 };
      }
      if (isStormy && tick % 5 === 0) {
        history.closePeriod();
        const incumbentsOf = (path: string) =>
          plan.entries.find((entry) => entry.path === path)?.copies.map((copy) => copy.memberId) ?? [];
        const input = {
          policy: seed % 2000 < 1000 ? "paper" : "default",
          replicas: "popularity",
          lead: 0.1,
          pins: new Map(),
          mayFill: true,
        } as const;
        const entries = finish(place({ ...input, history, members, incumbentsOf })).map((placement) =>
          PlanEntry.create(placement),
        );
        changes = { entries: finish(changesBetween(plan.entries, entries)) };
        changed += changes.entries.length;
        plan = { ...plan, number: plan.number + 1, madeMs: tick, entries };
      }

      const update = CacheUpdate.create({ ...plan, changes });
      for (const member of members) {
        const obey = () => {
          for (const layout of titles.values()) member.eviction.reconsider(layout);
          for (const layout of titles.values()) store(member, layout, member.plannedBytes(layout.key), tick);
        };
        send(() => {
          const [outcome, fetched] = [member.plan.hear(update), plan];
          if (outcome === "applied") obey();
          if (outcome === "behind")
            inFlight.push({
              dueTick: update.madeMs + Math.floor(9 * random()),
              deliver: () => member.plan.replace(fetched) && obey(),
            });
        });
      }
      const due = inFlight.filter(({ dueTick }) => dueTick <= tick);
      inFlight = inFlight.filter(({ dueTick }) => dueTick > tick);
      for (const { deliver } of due) deliver();
    }

    const outline = (entries) => new Map([...entries].map(({ path, copies }) => [path, new Set(copies)]));
    expect(changed).toBeGreaterThan(10);
    for (const { plan: copy, plannedBytes, eviction } of members) {
      expect(outline(copy.entries.values())).toEqual(outline(plan.entries));
      for (const path of titles.keys()) expect(eviction.heldBytes(path)).toBeGreaterThanOrEqual(plannedBytes(path));
    }
  },
);
