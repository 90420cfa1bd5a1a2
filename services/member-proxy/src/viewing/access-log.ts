import { createHash } from "node:crypto";
import { addressOf, watchedPathOf } from "@covey/library";
import type { Title } from "@covey/proto";
import { type Lifetime, type Log, messageOf, onReload, StartError } from "@covey/runtime";
import { LogFile } from "../system/log-file.ts";

const MAX_FIELD_LENGTH = 2048;

/** One answered request. The texts are as the viewer sent them; secrets are taken out here. */
export interface Access {
  address: string;
  method: string;
  url: string;
  /** Such as HTTP/1.1. */
  protocol: string;
  status: number;
  /** Of the body, as far as it was sent. */
  bytes: number;
  referer?: string;
  userAgent?: string;
  /** By `performance.now()`. */
  beganMs: number;
  /** The title, if the request was counted as a viewing. */
  viewed?: Pick<Title, "path" | "tree" | "madeFrom">;
}

/** Never waits and never throws. */
export type AccessLog = (access: Access) => void;

/** Undefined without a path, so that callers make no record. */
export async function openAccessLog(
  path: string | undefined,
  { id, log }: { id: string; log: Log },
  life: Lifetime,
): Promise<AccessLog | undefined> {
  if (path === undefined) return undefined;
  const file = await LogFile.open(path, log).catch((error) => {
    throw new StartError(`--access-log ${path} cannot be written: ${messageOf(error)}`);
  });
  life.own(file);
  onReload(life, () => file.reopen());
  return (access) => file.add(formatAccess(access, id, Date.now(), performance.now() - access.beganMs));
}

/** The combined format of Apache and nginx, and then Covey's own fields. */
export function formatAccess(access: Access, member: string, nowMs: number, tookMs: number): string {
  const { address, method, url, protocol, status, bytes, referer, userAgent, viewed } = access;
  const [, day, month, year, time] = new Date(nowMs - tookMs).toUTCString().split(" ");
  const client = address.replace(/^::ffff:(?=\d+\.)/, "") || "-";
  const path = withoutSecrets(url).replace(/^\w+:\/\/[^/]*/, "") || "/";
  const request = [method, path, protocol].map((word) => escaped(word).replaceAll(" ", "%20")).join(" ");
  return (
    `${client} - - [${day}/${month}/${year}:${time} +0000] "${request}" ${status} ${bytes} ` +
    `"${escaped(referer && withoutSecrets(referer))}" "${escaped(userAgent)}" ` +
    `member=${member} seconds=${(tookMs / 1000).toFixed(3)} viewing=${viewed ? nameOf(viewed) : "-"}`
  );
}

/** Any query may hold a token. Signatures go even if malformed, since one that is nearly right is nearly a key. */
function withoutSecrets(url: string): string {
  return url
    .replace(/^(\w+:\/\/)[^/]*@/, "$1")
    .replace(/(?:[?#]|%3F).*/is, "")
    .replace(/\/signed\/\d+\.[^/]*|\/\.query-[^/]*/gi, "");
}

/** Films that a query chooses are told apart by a hash of it. */
function nameOf(title: NonNullable<Access["viewed"]>): string {
  const { file, query } = addressOf(watchedPathOf(title));
  const name = file.replace(/[^\w./~-]+/g, (text) => hexOf(Buffer.from(text), "%"));
  return `/${name}${query && `?${createHash("sha256").update(query).digest("hex").slice(0, 12)}`}`;
}

/** As nginx does, so that no viewer can end a field or a line. Node gives a header's bytes as Latin-1. */
function escaped(text: string | undefined): string {
  if (!text) return "-";
  return text
    .slice(0, MAX_FIELD_LENGTH)
    .replace(/[^ !#-[\]-~]+/g, (odd) =>
      hexOf(Buffer.from(odd, /[\u0100-\uffff]/.test(odd) ? "utf8" : "latin1"), "\\x"),
    );
}

function hexOf(bytes: Buffer, prefix: string): string {
  return bytes.toString("hex").toUpperCase().replace(/../g, `${prefix}$&`);
}
