import { createSocket } from "node:dgram";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { loadKoffi } from "@covey/net";
import { formatBytes } from "@covey/runtime";
import { type Finding, ok, warning } from "./finding.ts";

/** What Covey's UDP sockets ask for. */
const BUFFER_BYTES = 4 * 1024 * 1024;
/** A connection, a UDP socket and a block file for each of 4,096 viewers, and some to spare. */
const OPEN_FILES = 16_384;
const [TIMEX_BYTES, TIME_ERROR] = [256, 5];

/** It only reads: no module is loaded and no limit is changed. */
export async function checkMachine(): Promise<Finding[]> {
  if (process.platform !== "linux")
    return [warning("system", "BBR and the fast ways of sending need Linux", "Run a busy site on Linux.")];
  return [...koffiAndClock(), await bbr(), await socketBuffers(), await openFiles()];
}

const readSystem = (file: string): Promise<string> => readFile(file, "utf8").catch(() => "");

function koffiAndClock(): Finding[] {
  const libc = loadKoffi()?.load(null);
  if (!libc) {
    const remedy = "Install Covey again without --omit=optional, on x64 or arm64.";
    return [warning("koffi", "it does not load, so serving takes more CPU and there is no BBR", remedy)];
  }
  return [
    ok("koffi", "it loads"),
    [TIME_ERROR, -1].includes(libc.func("int adjtimex(void *)")(Buffer.alloc(TIMEX_BYTES)))
      ? warning("clock", "no time service is known to set it", "Run `timedatectl set-ntp true`, or install chrony.")
      : ok("clock", "a time service sets it"),
  ];
}

async function bbr(): Promise<Finding> {
  const allowed = await readSystem("/proc/sys/net/ipv4/tcp_allowed_congestion_control");
  if (allowed.split(/\s/).includes("bbr")) return ok("BBR", "it is available");
  return warning(
    "BBR",
    "it is not available, so an origin here is slower on a lossy link",
    "On the origin's machine run `modprobe tcp_bbr`, and put tcp_bbr in /etc/modules-load.d/covey.conf. If it is loaded, add bbr to net.ipv4.tcp_allowed_congestion_control.",
  );
}

/** Measured on a socket, since a container may not see the limits in /proc. */
async function socketBuffers(): Promise<Finding> {
  const socket = createSocket({ type: "udp4", sendBufferSize: BUFFER_BYTES, recvBufferSize: BUFFER_BYTES });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  // Linux reports twice what it grants.
  const granted = Math.min(socket.getSendBufferSize(), socket.getRecvBufferSize()) / 2;
  socket.close();
  if (granted >= BUFFER_BYTES) return ok("socket buffers", `${formatBytes(granted)} is granted`);
  return warning(
    "socket buffers",
    `they are capped at ${formatBytes(granted)}, so bursts of UDP packets are lost`,
    `Run \`sysctl -w net.core.rmem_max=${BUFFER_BYTES} net.core.wmem_max=${BUFFER_BYTES}\`, and put both in /etc/sysctl.d/covey.conf.`,
  );
}

async function openFiles(): Promise<Finding> {
  const limit = /^Max open files +(\S+)/m.exec(await readSystem("/proc/self/limits"))?.[1] ?? "unknown";
  if (limit === "unlimited" || Number(limit) >= OPEN_FILES) return ok("open files", `the limit is ${limit}`);
  return warning(
    "open files",
    `the limit is ${limit}, and a full member needs ${OPEN_FILES}`,
    "Set LimitNOFILE=65536 in the systemd unit, or nofile in /etc/security/limits.conf.",
  );
}
