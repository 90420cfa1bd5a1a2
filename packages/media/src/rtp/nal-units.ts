/** Splits a sample into its length-prefixed NAL units. Empty ones are dropped, and one that overruns is cut short. */
export function nalUnits(sample: Buffer, lengthBytes: number): Buffer[] {
  const units: Buffer[] = [];
  for (let at = 0; at + lengthBytes < sample.length; ) {
    const start = at + lengthBytes;
    at = start + sample.readUIntBE(at, lengthBytes);
    if (at > start) units.push(sample.subarray(start, at));
  }
  return units;
}
