import { fragments, MAX_PAYLOAD_BYTES, type RtpFormat } from "./payload.ts";

const HEADER_BYTES = 4;

/** RFC 2250, section 3.5: each packet says how far into its frame it starts. */
export function mp3Format(): RtpFormat {
  return {
    encoding: "MPA",
    clockRate: 90_000,
    staticPayloadType: 14,
    isUnmarked: true,
    parameters: "",
    payloads: (frame) =>
      fragments(frame, HEADER_BYTES, () => []).map(({ body }, i) => {
        const offset = i * (MAX_PAYLOAD_BYTES - HEADER_BYTES);
        return { header: [0, 0, offset >> 8, offset & 0xff], body };
      }),
  };
}
