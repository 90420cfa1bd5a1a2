import { createSecureContext } from "node:tls";
import { messageOf, UsageError } from "@covey/runtime";

export interface Identity {
  cert: Buffer;
  key: Buffer;
}

const HANDSHAKE_MS = 10_000;

/** The options of a listener that players or operators connect to; undefined if it is to be plain. */
export function tlsOf({
  tlsCert,
  tlsKey,
}: {
  tlsCert?: Buffer;
  tlsKey?: Buffer;
}): (Identity & { handshakeTimeout: number }) | undefined {
  const identity = identityOf(tlsCert, tlsKey, "--tls-cert and --tls-key");
  return identity && { ...identity, handshakeTimeout: HANDSHAKE_MS };
}

export function identityOf(cert: Buffer | undefined, key: Buffer | undefined, flags: string): Identity | undefined {
  if (!cert && !key) return undefined;
  if (!cert || !key) throw new UsageError(`${flags} go together`);
  try {
    createSecureContext({ cert, key });
  } catch (error) {
    throw new UsageError(`${flags} are not a certificate and its key: ${messageOf(error)}`);
  }
  return { cert, key };
}
