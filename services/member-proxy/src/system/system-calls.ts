import { Socket as UdpSocket } from "node:dgram";
import { isIPv4 } from "node:net";
import { constants } from "node:os";
import { loadKoffi } from "@covey/net";
import type * as Koffi from "koffi";
import { lastAddress } from "./addresses.ts";
import { Datagrams, type Packets, SOL_UDP, UDP_SEGMENT } from "./datagrams.ts";
import { bindSendRanges, type SendRanges } from "./range-writer.ts";

/** The Linux calls that Node lacks. Each has a portable stand-in at its place of use. */
export interface SystemCalls {
  /** Bytes sent: 0 when the socket is full, and undefined on any failure. */
  sendFile(socket: number, file: number, position: number, length: number): number | undefined;
  sendRanges: SendRanges;
  /** Whether the byte can be read without waiting for the disk. */
  isInPageCache(file: number, position: number): boolean;
  /** Whether the page cache lacks some of a file. False where the kernel cannot tell, as before Linux 6.5. */
  lacksPages(file: number, size: number): boolean;
  /** Whether an open file still has this size and change time. It allocates nothing, unlike `fstat`. */
  isUnchanged(file: number, size: number, changedMs: number): boolean;
  /** While a TCP socket is corked it sends only full packets, or what has waited for 200 ms. */
  cork(socket: number, isOn: boolean): void;
  /** Takes an exclusive lock that lasts until the file closes. False if another process has it. */
  lock(file: number): boolean;
  /** Whether the kernel can cut one send on a UDP socket into many datagrams. */
  canSegment(socket: number): boolean;
  /** Bytes that the kernel took at once; 0 on any failure. With `hasMore`, they wait to share a packet with the next. */
  send(socket: number, bytes: Buffer, length: number, hasMore?: boolean): number;
  /**
   * Sends packets `from` up to `to`, each a datagram, in one call. Returns how many went, which is too few if the socket
   * is full, or -1 if the first failed. With `isSegmenting`, equal neighbours pass through the kernel as one.
   */
  sendDatagrams(
    socket: number,
    packets: Packets,
    from: number,
    to: number,
    address: Buffer,
    isSegmenting: boolean,
  ): number;
}

const RWF_NOWAIT = 8;
/** The same on every architecture. */
const SYS_CACHESTAT = 451;
const [AT_EMPTY_PATH, STATX_CTIME_SIZE] = [0x1000, 0x280];
const LOCK_EX_NB = 2 | 4;
const [MSG_NOSIGNAL, MSG_MORE] = [0x4000, 0x8000];
const [SOL_TCP, TCP_CORK] = [6, 3];
const [OFF, ON] = [Int32Array.of(0), Int32Array.of(1)];
const [AF_INET, AF_INET6] = [2, 10];
const { EAGAIN, ENOBUFS } = constants.errno;

/** Undefined on other systems, and where the optional koffi package is missing. */
export function loadSystemCalls(onFailure?: (error: unknown) => void): SystemCalls | undefined {
  const koffi = loadKoffi(onFailure);
  try {
    return koffi && bind(koffi);
  } catch (error) {
    onFailure?.(error);
    return undefined;
  }
}

function bind(koffi: typeof Koffi): SystemCalls {
  const libc = koffi.load(null);
  const sendfile = libc.func("long sendfile(int, int, uintptr_t, size_t)");
  const preadv2 = libc.func("long preadv2(int, void *, int, long, int)");
  const statx = libc.func("int statx(int, uintptr_t, int, int, uintptr_t)");
  const cachestat = libc.func("long syscall(long, long, uintptr_t, uintptr_t, long)");
  const pageBytes: number = libc.func("int getpagesize()")();
  const flock = libc.func("int flock(int, int)");
  const setsockopt = libc.func("int setsockopt(int, int, int, void *, int)");
  const send = libc.func("long send(int, uintptr_t, size_t, int)");
  const sendmmsg = libc.func("int sendmmsg(int, void *, unsigned int, int)");

  // Each is a 64-bit number, or several, as pairs of words.
  const memory = Buffer.allocUnsafeSlow(512).fill(0);
  const [status, offset] = [new Uint32Array(memory.buffer, 0, 64), new Uint32Array(memory.buffer, 256, 2)];
  // koffi takes an address more quickly than a buffer. Zeros stand for an empty path, and for all of a file.
  const [statusAt, offsetAt, zerosAt] = [0, 256, 264].map((at) => Number(koffi.address(memory)) + at);
  const oneByteVector = new BigUint64Array([koffi.address(koffi.alloc("uint8_t", 1)), 1n]);
  const addressOf = lastAddress(koffi);
  const datagrams = new Datagrams((bytes) => Number(koffi.address(bytes)));
  // Some file systems, such as overlayfs, count no pages for any file.
  let hasCountedPages = false;

  return {
    sendRanges: bindSendRanges(koffi),
    sendFile(socket, file, position, length) {
      offset[0] = position;
      offset[1] = position / 2 ** 32;
      const sent: number = sendfile(socket, file, offsetAt, length);
      if (sent > 0) return sent;
      return sent < 0 && koffi.errno() === EAGAIN ? 0 : undefined;
    },
    isInPageCache: (file, position) => preadv2(file, oneByteVector, 1, position, RWF_NOWAIT) === 1,
    lacksPages(file, size) {
      if (cachestat(SYS_CACHESTAT, file, zerosAt, statusAt, 0) !== 0) return false;
      hasCountedPages ||= status[0] > 0;
      return hasCountedPages && status[0] * pageBytes < size;
    },
    isUnchanged: (file, size, changedMs) =>
      statx(file, zerosAt, AT_EMPTY_PATH, STATX_CTIME_SIZE, statusAt) === 0 &&
      status[10] === size &&
      Math.abs(1000 * status[24] + status[26] / 1e6 - changedMs) < 0.001,
    cork: (socket, isOn) => setsockopt(socket, SOL_TCP, TCP_CORK, isOn ? ON : OFF, 4),
    // A file system without locks fails in some other way, and that is no reason to refuse it.
    lock: (file) => flock(file, LOCK_EX_NB) === 0 || koffi.errno() !== EAGAIN,
    canSegment: (socket) => setsockopt(socket, SOL_UDP, UDP_SEGMENT, OFF, 4) === 0,
    send: (socket, bytes, length, hasMore) =>
      Math.max(0, send(socket, addressOf(bytes), length, MSG_NOSIGNAL | (hasMore ? MSG_MORE : 0))),
    sendDatagrams(socket, packets, from, to, address, isSegmenting) {
      const sent: number = sendmmsg(
        socket,
        datagrams.messages,
        datagrams.fill(packets, from, to, address, isSegmenting),
        0,
      );
      if (sent > 0) return datagrams.ends[sent - 1] - from;
      return [EAGAIN, ENOBUFS].includes(koffi.errno()) ? 0 : -1;
    },
  };
}

/** The descriptor that a connection's next bytes may be written to, behind Node's back. TLS has none. */
export function plainDescriptorOf(socket: object | null): number | undefined {
  return socket && !("encrypted" in socket) ? descriptorOf(socket) : undefined;
}

/** The descriptor behind a TCP or UDP socket. Ask for it at each use: a closed one's number is soon reused. */
export function descriptorOf(socket: object): number | undefined {
  const fd = handleOf(socket)?.fd;
  return fd !== undefined && fd >= 0 ? fd : undefined;
}

type Handle = { fd?: number } | null | undefined;

let udpState: symbol | undefined;

function handleOf(socket: object): Handle {
  if (!(socket instanceof UdpSocket)) return (socket as { _handle?: Handle })._handle;
  // A UDP socket's `_handle` prints a deprecation warning into the log.
  udpState ??= Object.getOwnPropertySymbols(socket).find(({ description }) => description === "state symbol");
  return udpState && Reflect.get(socket, udpState)?.handle;
}

/** A `sockaddr` for an IPv4 address, plain or mapped into IPv6. Others are left to Node. */
export function socketAddress(host: string, port: number): Buffer | undefined {
  const dotted = host.replace(/^::ffff:/, "");
  if (!isIPv4(dotted)) return undefined;
  const isMapped = dotted !== host;
  const address = Buffer.alloc(isMapped ? 28 : 16);
  address.writeUInt16LE(isMapped ? AF_INET6 : AF_INET, 0);
  address.writeUInt16BE(port, 2);
  if (isMapped) address.writeUInt16BE(0xffff, 18);
  address.set(dotted.split(".").map(Number), isMapped ? 20 : 4);
  return address;
}
