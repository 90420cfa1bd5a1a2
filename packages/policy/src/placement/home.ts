export interface Disk {
  readonly id: string;
  readonly capacityBytes: number;
}

/**
 * The member that a title belongs to, by rendezvous hashing weighted by disk size. Everyone who knows the same
 * members finds the same one, and a member that joins or leaves moves only its own titles.
 */
export function homesAmong<Member extends Disk>(members: readonly Member[]): (path: string) => Member | undefined {
  const sorted = members.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const hashes = Int32Array.from(sorted, ({ id }) => mix(hashText(id)));
  // A member with no disk still counts a little, so that a cluster of such members shares its fetches too.
  const weights = Float64Array.from(sorted, ({ capacityBytes }) => Math.max(1, capacityBytes));
  return (path) => {
    const titleHash = hashText(path);
    let home = -1;
    let best = 0;
    for (let i = 0; i < sorted.length; i++) {
      const draw = (mix(titleHash ^ hashes[i]) + 0.5) / 2 ** 32;
      // -ln x is at least 1 - x, which rules most members out without a logarithm.
      if (weights[i] <= best * (1 - draw)) continue;
      const score = weights[i] / -Math.log(draw);
      if (score > best) [home, best] = [i, score];
    }
    return sorted[home];
  };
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
