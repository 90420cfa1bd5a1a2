const VOP_START = Buffer.of(0, 0, 1, 0xb6);

/** Whether an RTP payload belongs to a picture at which decoding can start, by its encoding's name in upper case. */
const TESTS: Partial<Record<string, (payload: Buffer) => boolean>> = {
  H264: (payload) =>
    unitTypes(payload, {
      typeOf: (byte) => byte & 0x1f,
      headerBytes: 1,
      aggregate: 24,
      fragment: 28,
      fragmentMask: 0x1f,
    }).includes(5),
  H265: (payload) =>
    unitTypes(payload, {
      typeOf: (byte) => (byte >> 1) & 0x3f,
      headerBytes: 2,
      aggregate: 48,
      fragment: 49,
      fragmentMask: 0x3f,
    }).some((type) => type >= 16 && type <= 21),
  "MP4V-ES": (payload) => payload.includes(VOP_START) && payload[payload.indexOf(VOP_START) + 4] >> 6 === 0,
};

/** Sound can start anywhere, and so can JPEG. Any other picture is left to the decoder, which waits for what it needs. */
export function isKeyPayload(encoding: string, payload: Buffer): boolean {
  return TESTS[encoding.toUpperCase()]?.(payload) ?? true;
}

interface NalSyntax {
  typeOf(firstByte: number): number;
  headerBytes: number;
  aggregate: number;
  fragment: number;
  fragmentMask: number;
}

function unitTypes(payload: Buffer, { typeOf, headerBytes, aggregate, fragment, fragmentMask }: NalSyntax): number[] {
  const type = typeOf(payload[0]);
  if (type === fragment) return [payload[headerBytes] & fragmentMask];
  if (type !== aggregate) return [type];
  const types: number[] = [];
  for (let at = headerBytes; at + 2 < payload.length; at += 2 + payload.readUInt16BE(at))
    types.push(typeOf(payload[at + 2]));
  return types;
}
