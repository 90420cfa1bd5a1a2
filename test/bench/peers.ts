import { chmodSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { TEMP_PATHS } from "../support/nginx.ts";
import { scratchFolder } from "../support/scratch.ts";
import { startServer } from "../support/servers.ts";

interface CacheOptions {
  sliceBytes: number;
  maxBytes: number;
  tls?: { cert: string; key: string };
}

function openFolder() {
  const folder = scratchFolder();
  chmodSync(folder, 0o777);
  return folder;
}

/** nginx as a cache in slices, with one worker, set up to do its best. */
export async function startNginxCache(upstream: string, { sliceBytes, maxBytes, tls }: CacheOptions) {
  const folder = openFolder();
  const server = await startServer("nginx", tls ? "https" : "http", (port) => {
    const config = `daemon off; worker_processes 1; pid pid; events { worker_connections 4096; }
      http {
        ${TEMP_PATHS} access_log off; sendfile on; tcp_nopush on; keepalive_requests 1000000; open_file_cache max=4096;
        proxy_cache_path cache keys_zone=video:32m max_size=${maxBytes} inactive=1d use_temp_path=off manager_files=10000;
        server {
          listen 127.0.0.1:${port} ${tls ? `ssl; ssl_certificate ${tls.cert}; ssl_certificate_key ${tls.key}` : ""};
          location / {
            slice ${sliceBytes}; proxy_set_header Range $slice_range; proxy_http_version 1.1; proxy_pass ${upstream};
            proxy_cache video; proxy_cache_key $uri$slice_range; proxy_cache_valid 200 206 1d; proxy_ignore_headers Cache-Control;
          }
        }
      }`;
    writeFileSync(join(folder, "nginx.conf"), config);
    return ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
  });
  onTestFinished(async () => void (await server.stop()));
  return { ...server, folder: join(folder, "cache") };
}

/** Varnish with all of its cache in memory. */
export async function startVarnish(upstream: string) {
  const folder = openFolder();
  const { hostname, port: upstreamPort } = new URL(upstream);
  const vcl = `vcl 4.1; backend library { .host = "${hostname}"; .port = "${upstreamPort}"; }
    sub vcl_backend_response { set beresp.ttl = 1d; return (deliver); }`;
  writeFileSync(join(folder, "cache.vcl"), vcl);
  const server = await startServer("varnishd", "http", (port) => [
    "-F",
    "-a",
    `127.0.0.1:${port}`,
    "-T",
    "none",
    "-n",
    join(folder, "work"),
    "-f",
    join(folder, "cache.vcl"),
    "-s",
    "malloc,1G",
  ]);
  onTestFinished(async () => void (await server.stop()));
  return server;
}
