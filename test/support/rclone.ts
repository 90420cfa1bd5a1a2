import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { createServer, request } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import { startServer } from "./servers.ts";

const INSTALLED = fileURLToPath(new URL("../../node_modules/.conda/bin/rclone", import.meta.url));

/** One that can serve S3, which Debian's cannot. */
export const RCLONE = [INSTALLED, "rclone"].find((program) =>
  `${spawnSync(program, ["serve", "s3", "--help"]).stdout}`.includes("--auth-key"),
);
export const KEYS = { id: "covey", secret: "s3cr3t/+key" };

/** A real server of a folder, which checks credentials, behind a relay that counts what it sends and can be cut. */
export async function startRclone(protocol: "s3" | "webdav", folder: string) {
  const access =
    protocol === "s3" ? ["--auth-key", `${KEYS.id},${KEYS.secret}`] : ["--user", KEYS.id, "--pass", KEYS.secret];
  const common = ["--config", "", "--dir-cache-time", "0s", ...access];
  const server = await startServer(`${RCLONE}`, "http", (port) => [
    "serve",
    protocol,
    folder,
    `--addr=127.0.0.1:${port}`,
    ...common,
  ]);
  const sent = new Map<string, number>();
  const state = { isDown: false, urls: [] as string[] };
  const relay = createServer((incoming, outgoing) => {
    const { method, url: path = "", headers } = incoming;
    if (state.isDown) return void incoming.socket.destroy();
    state.urls.push(path);
    const onward = request(server.url, { method, path, headers }, (answer) => {
      const key = decodeURIComponent(path);
      if (method === "GET") answer.on("data", ({ length }) => sent.set(key, (sent.get(key) ?? 0) + length));
      answer.pipe(outgoing.writeHead(answer.statusCode ?? 502, answer.headers));
    });
    incoming.pipe(onward.on("error", () => outgoing.destroy()));
  });
  await once(relay.listen(0, "127.0.0.1"), "listening");
  return Object.assign(state, {
    host: `127.0.0.1:${(relay.address() as AddressInfo).port}`,
    /** Of the file at a path in the folder. */
    sentBytes: (path: string) => sent.get(`/${path}`) ?? 0,
    async stop() {
      relay.close().closeAllConnections();
      await server.stop("SIGKILL");
    },
  });
}
