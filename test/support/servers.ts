import { type ChildProcess, spawn } from "node:child_process";
import { randomInt } from "node:crypto";
import { once } from "node:events";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";

/** Below the range that the system hands out, so that nothing takes it while its server restarts. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(10_000, 30_000);
    const server = createServer().listen(port, "127.0.0.1");
    if (await once(server, "listening").catch(() => false)) return once(server.close(), "close").then(() => port);
  }
}

export async function stopProcess(child: ChildProcess, signal: NodeJS.Signals = "SIGTERM") {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return child.exitCode;
  const exited = once(child, "exit");
  child.kill(signal);
  return (await exited)[0] as number | null;
}

function accepts(port: number) {
  return new Promise<boolean>((resolve) => {
    const socket = connect(port, "127.0.0.1", () => {
      socket.destroy();
      resolve(true);
    }).on("error", () => resolve(false));
  });
}

/** Runs a system program on a free port of loopback, or on the given one, until `stop`. */
export async function startServer(program: string, scheme: string, args: (port: number) => string[], port?: number) {
  // Another process may take a free port before the program does.
  for (let attempt = 0; attempt < 3; attempt++) {
    const chosen = port ?? (await freePort());
    const child = spawn(program, args(chosen), { stdio: "ignore", cwd: tmpdir() });
    await once(child, "spawn").catch(() => {
      throw new Error(`${program} is not installed; "npm test" installs it or says how to`);
    });
    for (let waited = 0; waited < 20_000 && child.exitCode === null; waited += 20) {
      if (await accepts(chosen)) {
        const stop = (signal?: NodeJS.Signals) => stopProcess(child, signal);
        return { url: `${scheme}://127.0.0.1:${chosen}`, port: chosen, pid: child.pid as number, stop };
      }
      await sleep(20);
    }
    await stopProcess(child, "SIGKILL");
  }
  throw new Error(`${program} did not start`);
}

export const startNats = (port?: number) =>
  startServer("nats-server", "nats", (p) => ["-a", "127.0.0.1", "-p", `${p}`], port);

export const startRedis = (port?: number) =>
  startServer("redis-server", "redis", (p) => ["--bind", "127.0.0.1", "--port", `${p}`, "--save", ""], port);
