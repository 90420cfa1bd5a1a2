export interface Frames {
  /** In decode order. */
  sizes: ArrayLike<number>;
  /** 1 for a key frame. */
  keys: ArrayLike<number>;
}

export interface Link {
  rateBytesPerFrame: number;
  bufferBytes: number;
  delayFrames: number;
}

/** How many bytes of each frame a proxy must hold, so that the rest can be pulled over the link with no frame late. */
export const STAGINGS = {
  /** Cut-off caching: whatever exceeds one frame time's bytes. */
  cc: ({ sizes }: Frames, link: Link): Float64Array =>
    Float64Array.from(sizes, (size) => Math.max(0, size - link.rateBytesPerFrame)),
  /** Optimal caching: the fewest bytes, by letting the buffer fill during small frames. */
  oc: ({ sizes }: Frames, link: Link): Float64Array => stageShortfalls(sizes, link),
  osc: stageSelectively,
};

/**
 * Optimal selective caching, after Chang, Chang and Ho: as few bytes as OC, with as many of them in key frames as can be.
 * The other frames get the link first, and key frames take only what those can spare.
 */
function stageSelectively({ sizes, keys }: Frames, link: Link): Float64Array {
  const others = Float64Array.from(sizes, (size, i) => (keys[i] ? 0 : size));
  const staged = stageShortfalls(others, link);
  const reserves = new Float64Array(sizes.length);
  for (let i = sizes.length - 1; i > 0; i--)
    reserves[i - 1] = Math.max(0, reserves[i] + others[i] - staged[i] - link.rateBytesPerFrame);
  return stageShortfalls(sizes, link, (i) => (keys[i] ? reserves[i] : 0));
}

/** Plays the frames through the buffer, and stages what each lacks once `reserveAfter` it has been set aside. */
function stageShortfalls(
  sizes: ArrayLike<number>,
  link: Link,
  reserveAfter: (frame: number) => number = () => 0,
): Float64Array {
  let level = (link.delayFrames - 1) * link.rateBytesPerFrame;
  return Float64Array.from(sizes, (size, i) => {
    level = Math.min(link.bufferBytes, level + link.rateBytesPerFrame);
    const pulled = Math.min(size, level - reserveAfter(i));
    level -= pulled;
    return size - pulled;
  });
}
