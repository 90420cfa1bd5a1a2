import { createCipheriv, createHash } from "node:crypto";

const ZEROS = Buffer.alloc(4096);

/** Numbers from 0 up to 1, the same for a seed on every machine. */
export function seededRandom(seed: number | string): () => number {
  const stream = createCipheriv("aes-256-ctr", createHash("sha256").update(`${seed}`).digest(), Buffer.alloc(16));
  let bytes = Buffer.alloc(0);
  let at = 0;
  return () => {
    if (at === bytes.length) [bytes, at] = [stream.update(ZEROS), 0];
    at += 4;
    return bytes.readUInt32BE(at - 4) / 2 ** 32;
  };
}
