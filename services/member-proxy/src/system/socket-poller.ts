import { closeSync } from "node:fs";
import { constants } from "node:os";
import { loadKoffi } from "@covey/net";
import { lastAddress } from "./addresses.ts";

/** Reads sockets that Node has accepted but is not reading, with no stream and no object for each call. */
export interface SocketPoller {
  /** False if the kernel has no room for another. A socket that closes is forgotten by itself. */
  watch(socket: number): boolean;
  forget(socket: number): void;
  /** Bytes read: 0 if none have come, and undefined once the peer has hung up. */
  receive(socket: number, into: Buffer): number | undefined;
  close(): void;
}

const [EPOLL_CLOEXEC, EPOLLIN, EPOLL_CTL_ADD, EPOLL_CTL_DEL] = [0x80000, 1, 1, 2];
/** `struct epoll_event` in 32-bit words. It is packed on x64 alone. */
const [EVENT_WORDS, DATA_WORD] = process.arch === "x64" ? [3, 1] : [4, 2];
/** The event loop has a turn between batches. */
const BATCH = 64;
const { EAGAIN, EINTR } = constants.errno;

/** One epoll set, which the event loop watches. Undefined on other systems, and without koffi. */
export function pollSockets(onReadable: (socket: number) => void): SocketPoller | undefined {
  const koffi = loadKoffi();
  if (!koffi) return undefined;
  const libc = koffi.load(null);
  const control = libc.func("int epoll_ctl(int, int, int, void *)");
  const wait = libc.func("int epoll_wait(int, uintptr_t, int, int)");
  const recv = libc.func("long recv(int, uintptr_t, size_t, int)");
  const epoll: number = libc.func("int epoll_create1(int)")(EPOLL_CLOEXEC);
  if (epoll < 0) return undefined;

  const [event, events] = [new Int32Array(EVENT_WORDS), new Int32Array(BATCH * EVENT_WORDS)];
  const eventsAt = Number(koffi.address(events));
  const addressOf = lastAddress(koffi);
  const handle = koffi.node.poll(epoll, { readable: true }, () => {
    const count: number = wait(epoll, eventsAt, BATCH, 0);
    for (let i = 0; i < count; i++) onReadable(events[i * EVENT_WORDS + DATA_WORD]);
  });
  return {
    watch(socket) {
      event[0] = EPOLLIN;
      event[DATA_WORD] = socket;
      return control(epoll, EPOLL_CTL_ADD, socket, event) === 0;
    },
    forget: (socket) => control(epoll, EPOLL_CTL_DEL, socket, event),
    receive(socket, into) {
      const bytes: number = recv(socket, addressOf(into), into.length, 0);
      if (bytes > 0) return bytes;
      return bytes < 0 && [EAGAIN, EINTR].includes(koffi.errno()) ? 0 : undefined;
    },
    close() {
      handle.close();
      closeSync(epoll);
    },
  };
}
