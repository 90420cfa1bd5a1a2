import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startServer } from "./servers.ts";

/** Keeps nginx's temporary files in its own folder. */
export const TEMP_PATHS = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"]
  .map((name) => `${name}_temp_path ${name};`)
  .join(" ");

/** One nginx process with one server block. `http` holds further directives for the block around that. */
export async function startNginx(server: string, { http = "", port }: { http?: string; port?: number } = {}) {
  const folder = mkdtempSync(join(tmpdir(), "covey-nginx-"));
  chmodSync(folder, 0o755);
  const nginx = await startServer(
    "nginx",
    "http",
    (chosen) => {
      const config = `daemon off; master_process off; pid pid; events { worker_connections 4096; }
        http { ${TEMP_PATHS} log_format sent $body_bytes_sent; access_log sent sent; ${http} server { listen 127.0.0.1:${chosen}; ${server} } }`;
      writeFileSync(join(folder, "nginx.conf"), config);
      return ["-p", folder, "-c", "nginx.conf", "-e", "stderr"];
    },
    port,
  );
  return {
    ...nginx,
    sentBytes: () =>
      readFileSync(join(folder, "sent"), "utf8")
        .split("\n")
        .reduce((sum, line) => sum + Number(line), 0),
    async stop() {
      await nginx.stop("SIGKILL");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
