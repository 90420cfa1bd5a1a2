export interface Disk {
  readonly id: string;
  readonly capacityBytes: number;
}

/**
 * The member that a title belongs to, by rendezvous hashing weighted by disk size. Everyone who knows the same
 * members finds the same one, and a member that joins or leaves moves only its own titles.
 */
export function homeOf<Member extends Disk>(path: string, members: readonly Member[]): Member | undefined {
  const titleHash = hashText(path);
  let home: Member | undefined;
  let best = Number.NEGATIVE_INFINITY;
  for (const member of members) {
    const draw = (mix(titleHash ^ hashOfMember(member)) + 0.5) / 2 ** 32;
    // A member with no disk still counts a little, so that a cluster of such members shares its fetches too.
    const score = Math.max(1, member.capacityBytes) / -Math.log(draw);
    if (score > best || (score === best && home && member.id < home.id)) [home, best] = [member, score];
  }
  return home;
}

const memberHashes = new WeakMap<Disk, number>();

function hashOfMember(member: Disk): number {
  let hash = memberHashes.get(member);
  if (hash === undefined) {
    hash = mix(hashText(member.id));
    memberHashes.set(member, hash);
  }
  return hash;
}

/** FNV-1a. Members of different releases must agree on it, so it never changes. */
function hashText(text: string): number {
  let hash = 0x811c9dc5;
  for (let i = 0; i < text.length; i++) hash = Math.imul(hash ^ text.charCodeAt(i), 0x01000193);
  return hash;
}

/** MurmurHash3's finaliser. */
function mix(value: number): number {
  const a = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const b = Math.imul(a ^ (a >>> 13), 0xc2b2ae35);
  return (b ^ (b >>> 16)) >>> 0;
}
