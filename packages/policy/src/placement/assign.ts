import { type Disk, homeOf } from "./home.ts";

/** Some more copies of a title, or of its opening. */
export interface Wish {
  path: string;
  bytes: number;
  copies: number;
}

interface Room extends Disk {
  freeBytes: number;
  /** What copies further down the list would like to keep here. */
  claimedBytes: number;
}

/**
 * Gives each wish, in order, as many members as have room. A copy stays with an incumbent where it can, and a new one
 * goes where it displaces none, so a plan moves only what it must. Returns the members of each title.
 */
export function assign(
  wishes: readonly Wish[],
  members: readonly Disk[],
  incumbentsOf: (path: string) => readonly string[],
): Map<string, string[]> {
  const rooms = members.map(({ id, capacityBytes }) => ({
    id,
    capacityBytes,
    freeBytes: capacityBytes,
    claimedBytes: 0,
  }));
  const byId = new Map(rooms.map((room) => [room.id, room]));
  const roomsOf = (path: string): Room[] => incumbentsOf(path).flatMap((id) => byId.get(id) ?? []);
  const claims = stakeClaims(wishes, rooms, roomsOf);

  const placed = new Map<string, string[]>();
  for (const [i, { path, bytes, copies }] of wishes.entries()) {
    for (const room of claims[i] ?? []) room.claimedBytes -= bytes;
    const ids = placed.get(path) ?? [];
    const fits = (room: Room): boolean => room.freeBytes >= bytes && !ids.includes(room.id);
    const incumbents = roomsOf(path);
    for (let copy = 0; copy < copies; copy++) {
      const room = incumbents.find(fits) ?? newRoom(path, bytes, rooms, fits);
      if (!room) break;
      room.freeBytes -= bytes;
      ids.push(room.id);
    }
    if (ids.length > 0) placed.set(path, ids);
  }
  return placed;
}

/** For the wishes that the cluster's total room will stretch to, the incumbents that should keep them. */
function stakeClaims(wishes: readonly Wish[], rooms: readonly Room[], roomsOf: (path: string) => Room[]): Room[][] {
  let budget = rooms.reduce((sum, room) => sum + room.capacityBytes, 0);
  const largest = Math.max(...rooms.map((room) => room.capacityBytes));
  const granted = new Map<string, number>();
  return wishes.map(({ path, bytes, copies }) => {
    const affordable = bytes > largest ? 0 : Math.min(copies, Math.floor(budget / bytes));
    if (affordable === 0) return [];
    const before = granted.get(path) ?? 0;
    granted.set(path, before + affordable);
    budget -= affordable * bytes;
    const claimed = roomsOf(path).slice(before, before + affordable);
    for (const room of claimed) room.claimedBytes += bytes;
    return claimed;
  });
}

/** The title's home, where a miss would bring it anyway; failing that, the member with most to spare. */
function newRoom(path: string, bytes: number, rooms: readonly Room[], fits: (room: Room) => boolean): Room | undefined {
  const spare = (room: Room): number => room.freeBytes - room.claimedBytes;
  let roomiest: Room | undefined;
  for (const room of rooms) if ((!roomiest || spare(room) > spare(roomiest)) && fits(room)) roomiest = room;
  const home = roomiest && homeOf(path, rooms);
  return home && fits(home) && spare(home) >= bytes ? home : roomiest;
}
