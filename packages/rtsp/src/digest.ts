import { createHash } from "node:crypto";

export interface Credentials {
  username: string;
  password: string;
}

/** The fields of a Digest challenge or answer (RFC 7616), with names in lower case. The first of a name counts. */
export function digestFields(header: string): Partial<Record<string, string>> | undefined {
  const at = header.search(/(^|[\s,])Digest\s/i);
  if (at < 0) return undefined;
  const [first] = header.slice(at + 7).split(/,\s*(?:Digest|Basic)\s/i);
  const fields = [...first.matchAll(/(?<![\w-])([\w-]+)\s*=\s*(?:"([^"]*)"|([^\s,]*))/g)];
  return Object.fromEntries(fields.map(([, name, quoted, bare]) => [name.toLowerCase(), quoted ?? bare]).reverse());
}

export function digestResponse(
  { username, password }: Credentials,
  method: string,
  fields: Partial<Record<string, string>>,
): string {
  const { realm, nonce, uri, qop, nc, cnonce, algorithm } = fields;
  const hash = (...parts: unknown[]): string =>
    createHash(/^sha-256/i.test(algorithm ?? "") ? "sha256" : "md5")
      .update(parts.join(":"))
      .digest("hex");
  return hash(hash(username, realm, password), nonce, ...(qop ? [nc, cnonce, qop] : []), hash(method, uri));
}

/** A client's Authorization header. `count` rises with each request. */
export function authorization(
  challenge: string,
  credentials: Credentials,
  request: { method: string; uri: string; count: number; cnonce: string },
): string {
  const offered = digestFields(challenge);
  if (!offered) return `Basic ${Buffer.from(`${credentials.username}:${credentials.password}`).toString("base64")}`;
  const { realm, nonce, opaque, algorithm } = offered;
  const counted = offered.qop
    ? { qop: "auth", nc: request.count.toString(16).padStart(8, "0"), cnonce: request.cnonce }
    : {};
  const fields = { username: credentials.username, realm, nonce, uri: request.uri, opaque, algorithm, ...counted };
  const written = Object.entries({ ...fields, response: digestResponse(credentials, request.method, fields) }).flatMap(
    ([name, value]) =>
      value === undefined ? [] : ["qop", "nc", "algorithm"].includes(name) ? `${name}=${value}` : `${name}="${value}"`,
  );
  return `Digest ${written.join(", ")}`;
}
