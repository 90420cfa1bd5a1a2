import { forEach, type Steps } from "../steps.ts";
import { type Disk, homesAmong } from "./home.ts";

export interface Copy {
  memberId: string;
  /** From the title's start, in play order. */
  bytes: number;
  /** It keeps its room only while nothing that a viewer asked for needs it. */
  isEvictable: boolean;
}

/** A title being placed. */
export interface Placing {
  path: string;
  /** The members that have it now or were told to, the surest first. */
  incumbents: readonly string[];
  copies: Copy[];
}

/** Some more copies of a title, or of its opening. */
export interface Wish extends Omit<Copy, "memberId"> {
  title: Placing;
  count: number;
}

interface Room extends Disk {
  freeBytes: number;
  /** What copies further down the list would like to keep here. */
  claimedBytes: number;
}

const spareOf = (room: Room): number => room.freeBytes - room.claimedBytes;

/**
 * Gives each wish, in order, as many members as have room. A copy stays with an incumbent where it can, and a new one
 * goes where it displaces none, so a plan moves only what it must.
 */
export function* assign(wishes: readonly Wish[], members: readonly Disk[]): Steps<void> {
  const rooms = members.map(({ id, capacityBytes }) => ({
    id,
    capacityBytes,
    freeBytes: capacityBytes,
    claimedBytes: 0,
  }));
  const byId = new Map(rooms.map((room) => [room.id, room]));
  const homeOf = homesAmong(rooms);
  // The home's copy goes first: it stays on disk anyway, so planning another in its place would take room twice.
  const roomsOf = ({ path, incumbents }: Placing): Room[] => {
    const held = incumbents.map((id) => byId.get(id)).filter((room) => room !== undefined);
    const home = held.length > 1 ? homeOf(path) : undefined;
    return held.sort((a, b) => Number(b === home) - Number(a === home));
  };
  const claims = yield* stakeClaims(wishes, rooms, roomsOf);
  let mostFree = Number.POSITIVE_INFINITY;

  yield* forEach(wishes, ({ title, bytes, count, isEvictable }, i) => {
    for (const room of claims[i] ?? []) room.claimedBytes -= bytes;
    const fits = (room: Room): boolean =>
      room.freeBytes >= bytes && !title.copies.some((copy) => copy.memberId === room.id);
    for (let copy = 0; copy < count && bytes <= mostFree; copy++) {
      // A miss would bring the title to its home anyway.
      const home = (): Room | undefined =>
        [homeOf(title.path)].find((room) => room && fits(room) && spareOf(room) >= bytes);
      const room = roomsOf(title).find(fits) ?? home() ?? roomiest(rooms, fits);
      if (!room) {
        mostFree = Math.max(...rooms.map(({ freeBytes }) => freeBytes));
        return;
      }
      room.freeBytes -= bytes;
      title.copies.push({ memberId: room.id, bytes, isEvictable });
    }
  });
}

/** For the wishes that the cluster's total room will stretch to, the incumbents that should keep them. */
function* stakeClaims(
  wishes: readonly Wish[],
  rooms: readonly Room[],
  roomsOf: (title: Placing) => Room[],
): Steps<(Room[] | undefined)[]> {
  let budget = rooms.reduce((sum, room) => sum + room.capacityBytes, 0);
  const largest = Math.max(...rooms.map((room) => room.capacityBytes));
  const granted = new Map<Placing, number>();
  const claims: (Room[] | undefined)[] = [];
  yield* forEach(wishes, ({ title, bytes, count }) => {
    const affordable = bytes > largest ? 0 : Math.min(count, Math.floor(budget / bytes));
    budget -= affordable * bytes;
    if (affordable === 0 || title.incumbents.length === 0) return void claims.push(undefined);
    const before = granted.get(title) ?? 0;
    granted.set(title, before + affordable);
    const claimed = roomsOf(title).slice(before, before + affordable);
    for (const room of claimed) room.claimedBytes += bytes;
    claims.push(claimed);
  });
  return claims;
}

function roomiest(rooms: readonly Room[], fits: (room: Room) => boolean): Room | undefined {
  let best: Room | undefined;
  for (const room of rooms) if ((!best || spareOf(room) > spareOf(best)) && fits(room)) best = room;
  return best;
}
