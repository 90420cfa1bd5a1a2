import type { PacketFormat } from "../rtp/recorded.ts";
import { H264, H265, type NalSyntax, type Unit, unitsIn } from "./nal-payloads.ts";

/** Ids run to 255 at most. */
const IDS = 256;
const MAX_SET_BYTES = 8192;
const START_CODE = Buffer.of(0, 0, 1);

interface Codec {
  syntax: NalSyntax;
  delimiter: number;
  isSlice(type: number): boolean;
  /** By the type of each kind of set: its id, from its unescaped body. A decoder needs them in the order of their types. */
  idReaders: Partial<Record<number, (body: Buffer) => number>>;
}

const CODECS: Partial<Record<string, Codec>> = {
  H264: {
    syntax: H264,
    delimiter: 9,
    isSlice: (type) => type >= 1 && type <= 5,
    idReaders: { 7: (body) => golombAt(body, 3), 8: (body) => golombAt(body, 0) },
  },
  H265: {
    syntax: H265,
    delimiter: 35,
    isSlice: (type) => type < 32,
    idReaders: { 32: (body) => body[0] >> 4, 33: h265SpsId, 34: (body) => golombAt(body, 0) },
  },
};

/** The latest parameter sets of an H.264 or H.265 track, from its SDP and its packets. Other tracks have none. */
export class ParameterSets {
  readonly #codec: Codec | undefined;
  /** The payloads of each set, by type and id. */
  readonly #known: Map<number, Buffer[]>;
  #fragments: Unit[] = [];

  constructor({ encoding, parameters }: Pick<PacketFormat, "encoding" | "parameters">, earlier?: ParameterSets) {
    // Where packets carry decoding order numbers, none can be added.
    const isInterleaved = /packetization-mode=2|sprop-max-don-diff=[1-9]/i.test(parameters);
    const codec = isInterleaved ? undefined : CODECS[encoding.toUpperCase()];
    this.#codec = codec;
    this.#known = new Map(earlier && earlier.#codec === codec ? earlier.#known : []);
    if (!codec) return;
    for (const [, list] of parameters.matchAll(/sprop-(?:parameter-sets|[vsp]ps)=([^;]*)/gi))
      for (const text of list.split(","))
        for (const unit of unitsIn(withoutStartCode(text), codec.syntax)) this.#learn(unit, codec);
  }

  /** Takes each picture's payloads in turn. Gives those to put in, at index `at`, for a decoder to start there. */
  read(picture: readonly Buffer[]): { at: number; payloads: Buffer[] } {
    const codec = this.#codec;
    if (!codec) return { at: 0, payloads: [] };
    const brought = new Set<number | undefined>();
    let [at, hasSlice] = [0, false];
    for (const [i, payload] of picture.entries()) {
      const units = unitsIn(payload, codec.syntax);
      for (const unit of units) brought.add(this.#learn(unit, codec));
      hasSlice ||= units.some(({ type }) => codec.isSlice(type));
      if (!hasSlice && units.some(({ type }) => type === codec.delimiter || type in codec.idReaders)) at = i + 1;
    }
    if (!hasSlice || [...this.#known.keys()].every((key) => brought.has(key))) return { at: 0, payloads: [] };
    return { at, payloads: [...this.#known].sort(([a], [b]) => a - b).flatMap(([, payloads]) => payloads) };
  }

  /** Returns the key of the set that this unit completes. */
  #learn(unit: Unit, { idReaders }: Codec): number | undefined {
    const readId = idReaders[unit.type];
    if (!readId || unit.isFirst) this.#fragments = [];
    if (!readId || (!unit.isFirst && this.#fragments.length === 0)) return undefined;
    // A copy, since the payload may hold on to a socket's whole chunk.
    const parts = [...this.#fragments, { ...unit, payload: Buffer.from(unit.payload) }];
    const body = Buffer.concat(parts.map(({ payload, bodyAt }) => payload.subarray(bodyAt)));
    // Some cameras pass off their sets and a key frame as one unit. What is known may then be out of date.
    const isOneSet =
      !body.includes(START_CODE) && parts.reduce((sum, { payload }) => sum + payload.length, 0) <= MAX_SET_BYTES;
    if (!isOneSet) this.#known.clear();
    this.#fragments = isOneSet && !unit.isLast ? parts : [];
    if (!isOneSet || !unit.isLast || body.length === 0) return undefined;
    const id = readId(Buffer.from(body.toString("latin1").replaceAll("\0\0\x03", "\0\0"), "latin1"));
    if (!(id < IDS)) return undefined;
    const key = unit.type * IDS + id;
    this.#known.set(
      key,
      parts.map(({ payload }) => payload),
    );
    return key;
  }
}

/** Some cameras leave one in their SDP. */
function withoutStartCode(base64: string): Buffer {
  const unit = Buffer.from(base64, "base64");
  return unit[0] === 0 ? unit.subarray(unit.indexOf(1) + 1) : unit;
}

/** The Exp-Golomb number that begins at a byte; NaN if it is cut short or too long for an id. */
function golombAt(body: Buffer, at: number): number {
  const word = (body[at] << 24) | (body[at + 1] << 16) | (body[at + 2] << 8);
  const zeros = Math.clz32(word);
  return zeros > 8 ? Number.NaN : (word >>> (31 - 2 * zeros)) - 1;
}

/** It follows `profile_tier_level`, whose length depends on the sub-layers (H.265, section 7.3.3). */
function h265SpsId(body: Buffer): number {
  const subLayers = (body[0] >> 1) & 7;
  const flags = (body[13] << 8) | body[14];
  let at = subLayers > 0 ? 15 : 13;
  for (let i = 0; i < subLayers; i++) at += 11 * ((flags >> (15 - 2 * i)) & 1) + ((flags >> (14 - 2 * i)) & 1);
  return golombAt(body, at);
}
