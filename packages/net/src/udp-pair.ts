import { randomInt } from "node:crypto";
import { createSocket, type Socket } from "node:dgram";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { codeOf, UsageError } from "@covey/runtime";
import { type Binding, bindError } from "./listen.ts";

const BUFFER_BYTES = 4 * 1024 * 1024;
const MAX_TRIES = 50;

/**
 * An even port for RTP and the next for RTCP. Port 0 takes a free pair. With `reuseAddr`, further sockets may bind to the
 * RTP port. The RTCP port is never shared, so a pair that is in use is still refused.
 */
export async function bindUdpPair(binding: Binding, { reuseAddr = false } = {}): Promise<[rtp: Socket, rtcp: Socket]> {
  if (binding.port % 2 === 1) throw new UsageError(`${binding.flag}: expected an even port, got ${binding.port}`);
  // The address that a TCP listener would take for this name.
  const { address, family } = await lookup(binding.host).catch((error) => Promise.reject(bindError(binding, error)));
  for (let tries = 1; ; tries++) {
    const port = binding.port || 2 * randomInt(16_384, 30_000);
    const type = family === 6 ? "udp6" : "udp4";
    const [rtp, rtcp] = [
      createSocket({ type, reuseAddr, sendBufferSize: BUFFER_BYTES, recvBufferSize: BUFFER_BYTES }),
      createSocket({ type, sendBufferSize: BUFFER_BYTES }),
    ];
    try {
      await once(rtp.bind(port, address), "listening");
      await once(rtcp.bind(port + 1, address), "listening");
      return [rtp, rtcp];
    } catch (error) {
      rtp.close();
      rtcp.close();
      if (binding.port !== 0 || codeOf(error) !== "EADDRINUSE" || tries === MAX_TRIES)
        throw bindError({ ...binding, port }, error);
    }
  }
}
