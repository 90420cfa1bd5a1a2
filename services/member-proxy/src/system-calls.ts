import { createRequire } from "node:module";
import { isIPv4 } from "node:net";
import { constants, endianness } from "node:os";
import type * as Koffi from "koffi";

/** The Linux calls that Node lacks. Each has a portable stand-in at its place of use. */
export interface SystemCalls {
  /** Bytes sent: 0 when the socket is full, and undefined on any failure. */
  sendFile(socket: number, file: number, position: number, length: number): number | undefined;
  /** Whether the byte can be read without waiting for the disk. */
  isInPageCache(file: number, position: number): boolean;
  /** Takes an exclusive lock that lasts until the file closes. False if another process has it. */
  lock(file: number): boolean;
  /** Has the kernel cut every longer send on a UDP socket into datagrams of this size; 0 turns that off. */
  setSegmentSize(socket: number, bytes: number): boolean;
  sendDatagrams(socket: number, bytes: Buffer, address: Buffer): "sent" | "full" | "failed";
}

const RWF_NOWAIT = 8;
const LOCK_EX_NB = 2 | 4;
const [SOL_UDP, UDP_SEGMENT] = [17, 103];
const [AF_INET, AF_INET6] = [2, 10];
const { EAGAIN, ENOBUFS } = constants.errno;

/** Undefined on other systems, and where the optional koffi package is missing. */
export function loadSystemCalls(): SystemCalls | undefined {
  if (process.platform !== "linux" || !["x64", "arm64"].includes(process.arch) || endianness() !== "LE")
    return undefined;
  try {
    return bind(createRequire(import.meta.url)("koffi"));
  } catch {
    return undefined;
  }
}

function bind(koffi: typeof Koffi): SystemCalls {
  const libc = koffi.load(null);
  const sendfile = libc.func("long sendfile(int, int, void *, size_t)");
  const preadv2 = libc.func("long preadv2(int, void *, int, long, int)");
  const flock = libc.func("int flock(int, int)");
  const setsockopt = libc.func("int setsockopt(int, int, int, void *, int)");
  const sendto = libc.func("long sendto(int, void *, size_t, int, void *, int)");

  const offset = new BigInt64Array(1);
  const oneByteVector = new BigUint64Array([koffi.address(koffi.alloc("uint8_t", 1)), 1n]);

  return {
    sendFile(socket, file, position, length) {
      offset[0] = BigInt(position);
      const sent: number = sendfile(socket, file, offset, length);
      if (sent > 0) return sent;
      return sent < 0 && koffi.errno() === EAGAIN ? 0 : undefined;
    },
    isInPageCache: (file, position) => preadv2(file, oneByteVector, 1, position, RWF_NOWAIT) === 1,
    // A file system without locks fails in some other way, and that is no reason to refuse it.
    lock: (file) => flock(file, LOCK_EX_NB) === 0 || koffi.errno() !== EAGAIN,
    setSegmentSize: (socket, bytes) => setsockopt(socket, SOL_UDP, UDP_SEGMENT, Int32Array.of(bytes), 4) === 0,
    sendDatagrams(socket, bytes, address) {
      if (sendto(socket, bytes, bytes.length, 0, address, address.length) >= 0) return "sent";
      return [EAGAIN, ENOBUFS].includes(koffi.errno()) ? "full" : "failed";
    },
  };
}

/** The descriptor behind a TCP socket or a UDP handle. Ask for it at each use: a closed one's number is soon reused. */
export function descriptorOf(socket: object): number | undefined {
  const fd = (socket as { _handle?: { fd?: number } | null })._handle?.fd;
  return fd !== undefined && fd >= 0 ? fd : undefined;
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
