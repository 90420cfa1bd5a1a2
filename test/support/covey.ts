import { type ChildProcess, execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "./running-test.ts";
import { stopProcess } from "./servers.ts";

export const COVEY = fileURLToPath(new URL("../../dist/covey.js", import.meta.url));

export type Flags = Record<string, string | number | boolean | undefined>;

export function toArgs(flags: Flags): string[] {
  return Object.entries(flags).flatMap(([name, value]) =>
    value === undefined || value === false ? [] : value === true ? `--${name}` : [`--${name}`, `${value}`],
  );
}

/** Runs a program to its end, whatever its exit status. */
export function runProgram(
  program: string,
  args: string[],
  options: { env?: object; cwd?: string; timeout?: number } = {},
) {
  return new Promise<{ status: number | string; stdout: string; stderr: string }>((resolve) => {
    const all = {
      timeout: 100_000,
      maxBuffer: 2 ** 28,
      killSignal: "SIGKILL" as const,
      ...options,
      env: { ...process.env, ...options.env },
    };
    execFile(program, args, all, (error, stdout, stderr) =>
      resolve({ status: error ? (error.code ?? `${error.signal}`) : 0, stdout, stderr }),
    );
  });
}

export const runCovey = (args: string[], env = {}) => runProgram(process.execPath, [COVEY, ...args], { env });

/** One running `covey` server. */
export class Service<Addresses = Record<string, string>> {
  addresses!: Addresses;
  log = "";
  child!: ChildProcess;

  private constructor(
    private readonly args: string[],
    public flags: Flags,
    public script: string,
    private readonly prefix: string[],
  ) {}

  static async start<Addresses = Record<string, string>>(
    args: string[],
    flags: Flags,
    script = COVEY,
    prefix: string[] = [],
  ) {
    const service = new Service<Addresses>(args, { "any-port": true, ...flags }, script, prefix);
    await service.start();
    return service;
  }

  async start(flags: Flags = {}) {
    this.flags = { ...this.flags, ...flags };
    const [program, ...args] = [...this.prefix, process.execPath, this.script, ...this.args];
    const child = spawn(program, [...args, ...toArgs({ ...this.flags, json: true })]);
    this.child = child;
    child.stderr.on("data", (text) => {
      this.log = (this.log + text).slice(-1_000_000);
    });
    const [line] = await Promise.race([once(createInterface(child.stdout), "line"), once(child, "close")]);
    if (typeof line !== "string") throw new Error(`covey ${this.args[0]} exited with ${line}:\n${this.log}`);
    this.addresses = JSON.parse(line);
  }

  stop(signal?: NodeJS.Signals) {
    return stopProcess(this.child, signal);
  }

  /** True if it ended without being told to. */
  get hasCrashed() {
    return !this.child.killed && (this.child.exitCode !== null || this.child.signalCode !== null);
  }
}

/** Starts a server inside a namespace, until the test ends. */
export async function startWithin<Addresses>({ prefix }: { prefix: string[] }, args: string[], flags: Flags) {
  const service = await Service.start<Addresses>(args, flags, COVEY, prefix);
  onTestFinished(async () => void (await service.stop("SIGKILL")));
  return service;
}

async function fetchText(url: string, [program, ...prefix]: string[] = []) {
  return program
    ? (await runProgram(program, [...prefix, "curl", "-sS", "--noproxy", "*", url])).stdout
    : (await fetch(url)).text();
}

/** The sum of a metric's series whose labels include the given ones. */
export async function metric(
  service: { admin: string; prefix?: string[] },
  name: string,
  labels: Record<string, string> = {},
) {
  const lines = (await fetchText(`${service.admin}/metrics`, service.prefix)).split("\n");
  const series = lines.filter(
    (line) =>
      line.split(/[{ ]/)[0] === name &&
      Object.entries(labels).every(([key, value]) => line.includes(`${key}="${value}"`)),
  );
  if (series.length === 0) throw new Error(`${service.admin} has no ${name} ${JSON.stringify(labels)}`);
  return series.reduce((sum, line) => sum + Number(line.split(" ").at(-1)), 0);
}
