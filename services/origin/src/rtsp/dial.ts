import { connect, isIP, type Socket } from "node:net";
import { checkServerIdentity, connect as connectTls, type PeerCertificate, TLSSocket } from "node:tls";

/** Another RTSP server, and how to reach it. */
export interface Server {
  url: URL;
  timeoutMs: number;
  /** Trusted for `rtsps://` in place of the system's authorities. */
  ca?: Buffer;
}

export const isSecure = (url: URL): boolean => url.protocol === "rtsps:";

export function dial({ url, ca }: Server): Socket {
  const host = url.hostname.replace(/^\[|\]$/g, "");
  if (!isSecure(url)) return connect({ host, port: Number(url.port || 554), noDelay: true });
  // A camera's own certificate seldom names its address. One that the operator has listed needs no name.
  const isListed = ({ raw }: PeerCertificate): boolean =>
    `${ca}`.replace(/\s/g, "").includes(`-${raw.toString("base64")}-`);
  return connectTls({
    host,
    port: Number(url.port || 322),
    servername: isIP(host) ? undefined : host,
    ca,
    checkServerIdentity: (name, certificate) =>
      isListed(certificate) ? undefined : checkServerIdentity(name, certificate),
  }).setNoDelay();
}

/** A socket's error, with the remedy if that is to trust a certificate. */
export function explain(socket: Socket, error: Error): Error {
  return socket instanceof TLSSocket && socket.authorizationError
    ? new Error(`its certificate is not trusted (${error.message}); see --source-ca`, { cause: error })
    : error;
}
