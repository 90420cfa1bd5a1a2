import { createRequire } from "node:module";
import type { Socket } from "node:net";
import { endianness } from "node:os";
import type * as Koffi from "koffi";

/** What the kernel knows of a connection (`struct tcp_info`). */
export interface TcpInfo {
  /** Written, and not yet sent even once. */
  unsentBytes: number;
  /** In bytes a second. */
  pacingRate: number;
  rttMs: number;
  leastRttMs: number;
  /** Acknowledged, even if bytes before them are not. */
  deliveredBytes: number;
  segmentsIn: number;
  segmentsOut: number;
  resentBytes: number;
}

const SOL_TCP = 6;
const [TCP_INFO, TCP_CONGESTION, TCP_USER_TIMEOUT, TCP_NOTSENT_LOWAT, TCP_RTO_MAX_MS] = [11, 13, 18, 25, 44];
const GIVE_UP_MS = 10 * 60_000;
const UNSENT_BYTES = 32 * 1024;

/** Undefined on other systems, and where the optional koffi package is missing. */
export function loadKoffi(onFailure?: (error: unknown) => void): typeof Koffi | undefined {
  if (process.platform !== "linux" || !["x64", "arm64"].includes(process.arch) || endianness() !== "LE")
    return undefined;
  try {
    return createRequire(import.meta.url)("koffi");
  } catch (error) {
    onFailure?.(error);
    return undefined;
  }
}

type OptionCall = (socket: number, level: number, name: number, value: Buffer, length: number | Int32Array) => number;

let calls: { get: OptionCall; set: OptionCall } | null | undefined;

function optionCalls(): typeof calls {
  if (calls !== undefined) return calls;
  const libc = loadKoffi()?.load(null);
  calls = libc
    ? {
        get: libc.func("int getsockopt(int, int, int, void *, void *)"),
        set: libc.func("int setsockopt(int, int, int, void *, int)"),
      }
    : null;
  return calls;
}

/** Ask for it at each use: a closed descriptor's number is soon reused. */
function descriptorOf(socket: Socket): number {
  return (socket as { _handle?: { fd?: number } | null })._handle?.fd ?? -1;
}

const [info, infoLength] = [Buffer.alloc(216), new Int32Array(1)];

/** Undefined without koffi, on a kernel too old to say all this, and once the socket has closed. */
export function tcpInfoOf(socket: Socket): TcpInfo | undefined {
  infoLength[0] = info.length;
  if (optionCalls()?.get(descriptorOf(socket), SOL_TCP, TCP_INFO, info, infoLength) !== 0) return undefined;
  if (infoLength[0] < info.length) return undefined;
  const wide = (at: number): number => info.readUInt32LE(at) + 2 ** 32 * info.readUInt32LE(at + 4);
  return {
    rttMs: info.readUInt32LE(68) / 1000,
    pacingRate: wide(104),
    deliveredBytes: wide(120) + info.readUInt32LE(28) * info.readUInt32LE(16),
    segmentsOut: info.readUInt32LE(136),
    segmentsIn: info.readUInt32LE(140),
    unsentBytes: info.readUInt32LE(144),
    leastRttMs: info.readUInt32LE(148) / 1000,
    resentBytes: wide(208),
  };
}

function setNumber(socket: Socket, option: number, value: number): boolean {
  return optionCalls()?.set(descriptorOf(socket), SOL_TCP, option, Buffer.from(Int32Array.of(value).buffer), 4) === 0;
}

/** Has the kernel take no more than about so many bytes ahead of what it can send; 0 for its default. */
export function limitUnsent(socket: Socket, bytes: number): void {
  setNumber(socket, TCP_NOTSENT_LOWAT, bytes);
}

/**
 * TCP doubles its wait between tries, so it may sleep on for as long again as an outage lasted. From Linux 6.15 on the
 * wait can be capped. That alone would also use up its tries within seconds.
 */
export function limitBackOff(socket: Socket, rttMs: number): void {
  if (setNumber(socket, TCP_RTO_MAX_MS, Math.min(120_000, Math.max(1000, 4 * rttMs))))
    setNumber(socket, TCP_USER_TIMEOUT, GIVE_UP_MS);
}

export function setCongestionControl(socket: Socket, name: "bbr" | "cubic"): boolean {
  return optionCalls()?.set(descriptorOf(socket), SOL_TCP, TCP_CONGESTION, Buffer.from(name), name.length) === 0;
}

/** Readies a socket to send across a thin link: a short kernel queue, and BBR. Says what is missing, if anything is. */
export function tuneForThinLink(socket: Socket): "koffi" | "bbr" | undefined {
  if (!optionCalls()) return "koffi";
  limitUnsent(socket, UNSENT_BYTES);
  return setCongestionControl(socket, "bbr") ? undefined : "bbr";
}
