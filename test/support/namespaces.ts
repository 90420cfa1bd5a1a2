import { execFileSync, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { closeSync, openSync } from "node:fs";
import { loadKoffi } from "@covey/net";
import { test } from "vitest";
import { cannotRun } from "./cannot-run.ts";
import { runProgram } from "./covey.ts";
import { onTestFinished } from "./running-test.ts";
import { stopProcess } from "./servers.ts";

const ip = (command: string) => execFileSync("ip", command.split(" "), { stdio: "pipe" });

/** A network namespace that lasts as long as the test. `prefix` runs a program in it. */
export class Namespace {
  readonly name = `covey-${randomBytes(4).toString("hex")}`;
  readonly file = `/run/netns/${this.name}`;
  readonly prefix = ["nsenter", `--net=${this.file}`];
  address = "127.0.0.1";
  #hosts = 0;

  constructor() {
    ip(`netns add ${this.name}`);
    onTestFinished(() => void ip(`netns delete ${this.name}`));
    this.ip("link set lo up multicast on");
    this.ip("route add 224.0.0.0/4 dev lo src 127.0.0.1");
  }

  /** Another namespace, on a bridge in this one. */
  addHost() {
    if (this.#hosts++ === 0) this.ip("link add lan up type bridge mcast_snooping 0");
    const host = new Namespace();
    host.address = `192.0.2.${this.#hosts}`;
    this.ip(`link add port${this.#hosts} up master lan type veth peer name eth0 netns ${host.name}`);
    for (const command of [
      `address add ${host.address}/24 dev eth0`,
      "link set eth0 up",
      "route replace 224.0.0.0/4 dev eth0",
    ])
      host.ip(command);
    return host;
  }

  /** Moves the test's own thread in, and with it the sockets that it opens, until the test ends. */
  enter() {
    const setns = loadKoffi()?.load(null).func("int setns(int, int)");
    const [home, inside] = ["/proc/thread-self/ns/net", this.file].map((file) => openSync(file, "r"));
    onTestFinished(() => {
      setns?.(home, 0);
      for (const file of [home, inside]) closeSync(file);
    });
    if (setns?.(inside, 0) !== 0) throw new Error("cannot enter a namespace: is koffi installed?");
  }

  /** Loses a share of the UDP packets that arrive. */
  loseUdp(percent: number) {
    const rules = `table ip lossy {\n chain in {\n type filter hook input priority 0; meta l4proto udp ip daddr 224.0.0.0/4 numgen random mod 100 < ${percent} drop\n }\n}\n`;
    this.run(["nft", "-f", "-"], rules);
  }

  sentBytes(device = "eth0"): number {
    return JSON.parse(ip(`-n ${this.name} -j -s link show ${device}`).toString())[0].stats64.tx.bytes;
  }

  run(command: string[], input?: string) {
    return execFileSync(this.prefix[0], [...this.prefix.slice(1), ...command], { input, encoding: "utf8" });
  }

  start(command: string[]) {
    const child = spawn(this.prefix[0], [...this.prefix.slice(1), ...command], { stdio: "ignore" });
    onTestFinished(async () => void (await stopProcess(child, "SIGKILL")));
  }

  /** One HTTP request from inside. The status is 0 if nothing answered. */
  async get(url: string) {
    const curl = ["curl", "-s", "--noproxy", "*", "-w", "%{http_code}", url];
    const { stdout } = await runProgram(this.prefix[0], [...this.prefix.slice(1), ...curl]);
    return { status: Number(stdout.slice(-3)), body: stdout.slice(0, -3) };
  }

  ip(command: string) {
    ip(`-n ${this.name} ${command}`);
  }
}

/** A test that needs namespaces, which need root on Linux. */
export function namespaceTest(name: string, run: () => Promise<void>, concurrent = false) {
  try {
    execFileSync("unshare", ["--net", "ip", "link"], { stdio: "pipe" });
  } catch {
    return cannotRun(name, "it needs network namespaces, and so root on Linux");
  }
  test(name, { concurrent }, run);
}

namespaceTest.concurrent = (name: string, run: () => Promise<void>) => namespaceTest(name, run, true);
