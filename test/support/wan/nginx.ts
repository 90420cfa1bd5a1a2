import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import type { Namespace } from "../namespaces.ts";
import { TEMP_PATHS } from "../nginx.ts";
import { scratchFolder } from "../scratch.ts";
import type { Wan } from "../wan.ts";

const KEEP_ALIVE = "keepalive_timeout 1h; keepalive_requests 1000000;";
/** As many as the largest crowd has viewers. */
const OPEN_CONNECTIONS = 8;

async function startNginxWithin(host: Namespace, address: string, server: string, http = "") {
  const folder = scratchFolder();
  const config = `daemon off; master_process off; pid pid; events {}
    http {
      ${TEMP_PATHS} ${KEEP_ALIVE} access_log off; sendfile on; ${http}
      server { listen ${address}:80; location = /ready { return 200 ready; } ${server} }
    }`;
  writeFileSync(join(folder, "nginx.conf"), config);
  host.start(["nginx", "-p", folder, "-c", "nginx.conf", "-e", "stderr"]);
  await expect.poll(() => host.get(`http://${address}/ready`)).toEqual({ status: 200, body: "ready" });
  return `http://${address}`;
}

/** A web server at the far end. Returns the library's URL. */
export async function startWebServer({ far }: Wan, library: string) {
  return `${await startNginxWithin(far, far.address, `location /media/ { alias ${library}/; }`)}/media/`;
}

/** Covey's rival: nginx at the site, caching a web server at the far end in slices of 1 MiB. */
export async function startNginxSite(wan: Wan, library: string) {
  await startWebServer(wan, library);
  const http = await startNginxWithin(
    wan.site,
    "127.0.0.1",
    `location /media/ {
      proxy_pass http://library; proxy_http_version 1.1; proxy_set_header Connection "";
      slice 1m; proxy_set_header Range $slice_range;
      proxy_cache video; proxy_cache_key $uri$slice_range; proxy_cache_valid 200 206 1d; proxy_cache_lock on;
    }`,
    `proxy_cache_path cache keys_zone=video:8m inactive=1d use_temp_path=off;
    upstream library { server ${wan.far.address}:80; keepalive 32; ${KEEP_ALIVE} }`,
  );
  // A member connects before its first viewer comes, so nginx is spared the handshakes too.
  await Promise.all(Array.from({ length: OPEN_CONNECTIONS }, (_, i) => wan.site.get(`${http}/media/missing-${i}`)));
  return { members: [{ http }] };
}
