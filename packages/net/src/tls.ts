import { createSecureContext, type Server } from "node:tls";
import { messageOf, onReload, UsageError } from "@covey/runtime";

export interface Identity {
  cert: Buffer;
  key: Buffer;
}

const HANDSHAKE_MS = 10_000;

/** The options of a listener that players or operators connect to; undefined if it is to be plain. */
export function tlsOf(settings: {
  tlsCert?: Buffer;
  tlsKey?: Buffer;
}): (Identity & { handshakeTimeout: number }) | undefined {
  const identity = identityOf(settings.tlsCert, settings.tlsKey, "--tls-cert and --tls-key");
  return (
    identity && {
      get cert() {
        return settings.tlsCert ?? identity.cert;
      },
      get key() {
        return settings.tlsKey ?? identity.key;
      },
      handshakeTimeout: HANDSHAKE_MS,
    }
  );
}

/** After each reload, new connections meet what `identity` then holds. Those that are open go on. */
export function followCertificate<S extends Server>(server: S, identity: Identity): S {
  onReload({ defer: (stop) => server.once("close", stop) }, () => server.setSecureContext({ ...identity }));
  return server;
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
