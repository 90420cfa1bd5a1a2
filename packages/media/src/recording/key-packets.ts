import { H264, H265, unitsIn } from "./nal-payloads.ts";

const VOP_START = Buffer.of(0, 0, 1, 0xb6);

/** Whether an RTP payload belongs to a picture at which decoding can start, by its encoding's name in upper case. */
const TESTS: Partial<Record<string, (payload: Buffer) => boolean>> = {
  H264: (payload) => unitsIn(payload, H264).some(({ type }) => type === 5),
  H265: (payload) => unitsIn(payload, H265).some(({ type }) => type >= 16 && type <= 21),
  "MP4V-ES": (payload) => payload.includes(VOP_START) && payload[payload.indexOf(VOP_START) + 4] >> 6 === 0,
};

/** Sound can start anywhere, and so can JPEG. Any other picture is left to the decoder, which waits for what it needs. */
export function isKeyPayload(encoding: string, payload: Buffer): boolean {
  return TESTS[encoding.toUpperCase()]?.(payload) ?? true;
}
