/** How NAL units lie in RTP payloads. */
export interface NalSyntax {
  typeOf(firstByte: number): number;
  headerBytes: number;
  aggregate: number;
  fragment: number;
  fragmentMask: number;
}

/** RFC 6184. */
export const H264: NalSyntax = {
  typeOf: (byte) => byte & 0x1f,
  headerBytes: 1,
  aggregate: 24,
  fragment: 28,
  fragmentMask: 0x1f,
};

/** RFC 7798. */
export const H265: NalSyntax = {
  typeOf: (byte) => (byte >> 1) & 0x3f,
  headerBytes: 2,
  aggregate: 48,
  fragment: 49,
  fragmentMask: 0x3f,
};

/** A NAL unit, or a fragment of one. */
export interface Unit {
  type: number;
  /** What would be a payload of this alone. */
  payload: Buffer;
  /** Where the payload's headers end. */
  bodyAt: number;
  isFirst: boolean;
  isLast: boolean;
}

export function unitsIn(
  payload: Buffer,
  { typeOf, headerBytes, aggregate, fragment, fragmentMask }: NalSyntax,
): Unit[] {
  const whole = (unit: Buffer): Unit => ({
    type: typeOf(unit[0]),
    payload: unit,
    bodyAt: headerBytes,
    isFirst: true,
    isLast: true,
  });
  const type = typeOf(payload[0]);
  if (type === fragment) {
    const flags = payload[headerBytes];
    return [
      {
        type: flags & fragmentMask,
        payload,
        bodyAt: headerBytes + 1,
        isFirst: flags >= 0x80,
        isLast: (flags & 0x40) !== 0,
      },
    ];
  }
  if (type !== aggregate) return [whole(payload)];
  const units: Unit[] = [];
  for (let at = headerBytes; at + 2 < payload.length; at += 2 + payload.readUInt16BE(at))
    units.push(whole(payload.subarray(at + 2, at + 2 + payload.readUInt16BE(at))));
  return units;
}
