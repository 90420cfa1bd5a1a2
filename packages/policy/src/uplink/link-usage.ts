/** Enough for the longest month, whichever day it is made to start on. */
const DAYS_KEPT = 33;
const MAX_MEMBERS = 4096;

export interface MemberUsage {
  memberId: string;
  days: { day: number; bytes: number }[];
}

/**
 * The bytes that each member has put on the link, by day. A count only rises, and of two the higher is right, so copies
 * agree however often and in whatever order they are merged.
 */
export class LinkUsage {
  readonly #members = new Map<string, Map<number, number>>();
  /** The members' sum for each day. */
  readonly #days = new Map<number, number>();

  get memberIds(): string[] {
    return [...this.#members.keys()];
  }

  of(memberId: string): MemberUsage {
    return { memberId, days: Array.from(this.#members.get(memberId) ?? [], ([day, bytes]) => ({ day, bytes })) };
  }

  between(firstDay: number, nextDay: number): number {
    let sum = 0;
    for (const [day, bytes] of this.#days) if (day >= firstDay && day < nextDay) sum += bytes;
    return sum;
  }

  add(memberId: string, day: number, bytes: number): void {
    this.#raise(memberId, day, (this.#members.get(memberId)?.get(day) ?? 0) + bytes);
  }

  merge({ memberId, days }: MemberUsage): void {
    for (const { day, bytes } of days) this.#raise(memberId, day, bytes);
  }

  /** Forgets what no month that has `today` needs. Later days stay, within a bound: this clock may be the wrong one. */
  prune(today: number): void {
    const later = [...this.#days.keys()].filter((day) => day > today).sort((a, b) => a - b);
    const past = [...this.#days.keys()].filter((day) => day <= today - DAYS_KEPT);
    for (const day of [...past, ...later.slice(DAYS_KEPT, -DAYS_KEPT)]) {
      this.#days.delete(day);
      for (const [id, days] of this.#members) if (days.delete(day) && days.size === 0) this.#members.delete(id);
    }
  }

  #raise(memberId: string, day: number, bytes: number): void {
    const days = this.#members.get(memberId) ?? new Map<number, number>();
    const more = bytes - (days.get(day) ?? 0);
    if (more <= 0 || (days.size === 0 && this.#members.size >= MAX_MEMBERS)) return;
    this.#members.set(memberId, days.set(day, bytes));
    this.#days.set(day, (this.#days.get(day) ?? 0) + more);
  }
}
