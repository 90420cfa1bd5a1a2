import { createSocket, type Socket } from "node:dgram";
import type { Log } from "@covey/runtime";

interface Host {
  /** Undefined until it is bound, and for good if it cannot be. */
  socket?: Socket;
  users: number;
}

/**
 * A socket for each viewer's host, all on the RTP port. Packets for a host that has left the LAN wait seconds for ARP,
 * and count against their socket's buffer meanwhile. On one shared socket a few such hosts would stop every viewer.
 */
export class HostSockets {
  readonly #hosts = new Map<string, Host>();

  constructor(
    private readonly shared: Socket,
    private readonly log: Log,
  ) {}

  /** The socket to send on now. The shared one stands in when the process is out of descriptors. */
  socketFor(address: string): Socket {
    return this.#hosts.get(address)?.socket ?? this.shared;
  }

  /** Keeps a host's socket open until the result is called. */
  hold(address: string): () => void {
    const host = this.#hosts.get(address) ?? this.#open(address);
    host.users++;
    let isHeld = true;
    return () => {
      if (!isHeld) return;
      isHeld = false;
      if (--host.users === 0 && this.#hosts.get(address) === host) this.#close(address);
    };
  }

  close(): void {
    for (const address of this.#hosts.keys()) this.#close(address);
  }

  #open(address: string): Host {
    const host: Host = { users: 0 };
    this.#hosts.set(address, host);
    const local = this.shared.address();
    const socket = createSocket({
      type: local.family === "IPv6" ? "udp6" : "udp4",
      reuseAddr: true,
      sendBufferSize: this.shared.getSendBufferSize(),
    });
    socket.on("error", (error) => {
      this.log.debug({ cause: error.message }, "a viewer's UDP socket failed");
      if (!host.socket) socket.close();
    });
    socket.bind(local.port, local.address, () => {
      if (this.#hosts.get(address) === host) host.socket = socket;
      else socket.close();
    });
    return host;
  }

  #close(address: string): void {
    const socket = this.#hosts.get(address)?.socket;
    this.#hosts.delete(address);
    // Node sends on the next turn of the loop, and a film's last packets may be among what it has yet to send.
    setImmediate(() => socket?.close());
  }
}
