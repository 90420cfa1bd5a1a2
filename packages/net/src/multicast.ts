import { createHash } from "node:crypto";
import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";

const BUFFER_BYTES = 4 * 1024 * 1024;

export interface MulticastSettings {
  multicastGroups: { first: number; count: number };
  multicastPort: number;
  multicastInterface: string | undefined;
  multicastTtl: number;
}

export interface Group {
  address: string;
  port: number;
}

/** The nth group of the range. Its port differs too, since some systems hand a socket every group on its port. */
export function nthGroup({ multicastGroups: { first, count }, multicastPort }: MulticastSettings, n: number): Group {
  const number = first + (n % count);
  return {
    address: [24, 16, 8, 0].map((shift) => (number >>> shift) & 255).join("."),
    port: multicastPort + 2 * (n % 2039),
  };
}

/** A number for `nthGroup` that other senders on the network are unlikely to pick. */
export function groupNumberOf(name: string): number {
  return createHash("sha256").update(name).digest().readUIntBE(0, 3);
}

export async function openMulticastSender({
  multicastInterface,
  multicastTtl,
}: Pick<MulticastSettings, "multicastInterface" | "multicastTtl">): Promise<Socket> {
  const socket = createSocket({ type: "udp4", sendBufferSize: BUFFER_BYTES });
  await once(socket.bind(0), "listening");
  try {
    socket.setMulticastTTL(multicastTtl);
    if (multicastInterface) socket.setMulticastInterface(multicastInterface);
  } catch (error) {
    socket.close();
    throw new Error(`--multicast-interface ${multicastInterface} is not an address of this machine`, { cause: error });
  }
  // A lost datagram is for its receivers to repair.
  return socket.on("error", () => {});
}
