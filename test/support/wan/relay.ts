import { execFileSync, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";
import { hash } from "../http.ts";
import type { Namespace } from "../namespaces.ts";
import { stopProcess } from "../servers.ts";

const SOURCE = join(import.meta.dirname, "relay.c");
const PROGRAMS = join(import.meta.dirname, "../../../node_modules/.cache/relay");

export interface RelayShape {
  downBytesPerSecond: number;
  upBytesPerSecond: number;
  downQueueBytes: number;
  upQueueBytes: number;
  oneWaySeconds: number;
  loss: number;
  isOut: boolean;
  dropsFragments: boolean;
}

/** Bytes are those of whole IP packets that left the queue, whether or not they were lost after that. */
export interface Counters {
  downBytes: number;
  upBytes: number;
  downUdpBytes: number;
  /** IP fragments that either end tried to send. */
  fragments: number;
  /** The longest that a packet was late because the relay had no processor. */
  worstLagMs: number;
}

function compile() {
  const program = join(PROGRAMS, hash(readFileSync(SOURCE)));
  if (!existsSync(program)) {
    mkdirSync(PROGRAMS, { recursive: true });
    const unfinished = join(PROGRAMS, randomUUID());
    execFileSync("cc", ["-O2", "-Wall", "-o", unfinished, SOURCE, "-lm"]);
    renameSync(unfinished, program);
  }
  return program;
}

/** Runs relay.c until the test ends. Its devices exist once it has answered. */
export function startRelay(far: Namespace, site: Namespace) {
  const child = spawn(compile(), [far.file, site.file], { stdio: ["pipe", "pipe", "inherit"] });
  onTestFinished(async () => void (await stopProcess(child, "SIGKILL")));
  child.stdin.on("error", () => {});
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();

  async function ask(numbers: (number | boolean)[]): Promise<Counters> {
    child.stdin.write(`${numbers.map(Number).join(" ")}\n`);
    const answer = await answers.next();
    if (answer.done) throw new Error("the link's relay has ended");
    const [downBytes, upBytes, downUdpBytes, fragments, worstLag] = answer.value.split(" ").map(Number);
    return { downBytes, upBytes, downUdpBytes, fragments, worstLagMs: 1000 * worstLag };
  }

  return {
    count: () => ask([]),
    reshape: (shape: RelayShape) =>
      ask([
        shape.downBytesPerSecond,
        shape.upBytesPerSecond,
        shape.downQueueBytes,
        shape.upQueueBytes,
        shape.oneWaySeconds,
        shape.loss,
        shape.isOut,
        shape.dropsFragments,
      ]),
  };
}
