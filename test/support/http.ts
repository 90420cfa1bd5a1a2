import { createCipheriv, createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { type IncomingHttpHeaders, request } from "node:http";
import { request as requestSecurely } from "node:https";
import { connect } from "node:net";
import { buffer, text } from "node:stream/consumers";

/** Bytes that look random and are the same in every run. */
export function noise(length: number, seed = "") {
  const key = createHash("md5").update(seed).digest();
  return createCipheriv("aes-128-ctr", key, Buffer.alloc(16)).update(Buffer.alloc(length));
}

export const hash = (bytes: Uint8Array) => createHash("sha256").update(bytes).digest("hex");
const encodePath = (path: string) => path.split("/").map(encodeURIComponent).join("/");
export const mediaUrl = (member: { http: string }, path: string) => `${member.http}/media/${encodePath(path)}`;
export const hlsUrl = (member: { http: string }, path: string) => `${member.http}/hls/${encodePath(path)}/index.m3u8`;
export const rtspUrl = (member: { rtsp: string }, path: string) => `${member.rtsp}/${encodePath(path)}`;

/** One request, with its path sent just as it is written and no redirect followed. */
export function ask(url: string, headers: Record<string, string> = {}, method = "GET", authority?: string) {
  const [, server, path] = /^(\w+:\/\/[^/]+)(.*)$/.exec(url) ?? [];
  return new Promise<{ status: number; headers: IncomingHttpHeaders; body: Buffer }>((resolve, reject) => {
    const send = url.startsWith("https") ? requestSecurely : request;
    send(server, { path, headers, method, ca: authority && readFileSync(authority) }, (response) => {
      buffer(response).then(
        (body) => resolve({ status: response.statusCode ?? 0, headers: response.headers, body }),
        reject,
      );
    })
      .on("error", reject)
      .end();
  });
}

/** A whole viewing, through any redirect. */
export async function watch(member: { http: string }, path: string) {
  const first = await ask(mediaUrl(member, path));
  const last = first.status === 302 ? await ask(first.headers.location as string) : first;
  if (last.status !== 200) throw new Error(`${path}: ${last.status} ${last.body}`);
  return last.body;
}

/** Sends bytes as they are, and returns all that comes back before the server hangs up. */
export function sendRaw(url: string, bytes: string | Buffer) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  socket.write(bytes);
  return text(socket);
}

/** A viewing that ends early. */
export async function watchPart(member: { http: string }, path: string, bytes: number) {
  const response = await fetch(mediaUrl(member, path), { headers: { range: `bytes=0-${bytes - 1}` } });
  return Buffer.from(await response.arrayBuffer());
}

/** One action of the admin API. */
export async function act(service: { admin: string }, action: string, body: object, headers = {}) {
  const request = {
    method: "POST",
    headers: { "content-type": "application/json", ...headers },
    body: JSON.stringify(body),
  };
  const response = await fetch(`${service.admin}/api/${action}`, request);
  return { status: response.status, ...((await response.json()) as object) };
}
