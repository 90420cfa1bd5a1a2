import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { onTestFinished } from "./running-test.ts";

export interface LinkShape {
  /** Towards the caller, in bytes a second. */
  rate: number;
  /** Each way. */
  delayMs: number;
  /** The share of datagrams that are lost, and of those that are repeated, late or followed by rubbish. */
  loss: number;
  mischief: number;
  blocksUdp: boolean;
  /** TCP connections stay open, and nothing crosses them. */
  isCut: boolean;
}

const BUFFER_MS = 150;

export function seeded(seed: number) {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

/** A slow, lossy link on loopback in front of one port, for TCP and UDP alike. Its shape may be changed as it runs. */
export async function startLink(target: string, wanted: Partial<LinkShape>, defer = onTestFinished) {
  const shape: LinkShape = {
    rate: Number.POSITIVE_INFINITY,
    delayMs: 0,
    loss: 0,
    mischief: 0,
    blocksUdp: false,
    isCut: false,
    ...wanted,
  };
  const counts = { bytes: 0, datagrams: 0, dropped: 0 };
  const targetPort = Number(target.split(":").at(-1));
  const random = seeded(12_345);
  const [down, up] = [new Line(), new Line()];
  let freeAtMs = 0;
  const backlogMs = () => Math.max(0, freeAtMs - performance.now());
  const carry = (bytes: number, deliver: () => void) => {
    freeAtMs = Math.max(freeAtMs, performance.now()) + (1000 * bytes) / shape.rate;
    down.at(freeAtMs + shape.delayMs, () => {
      counts.bytes += bytes;
      deliver();
    });
  };

  const sockets = new Set<Socket | ReturnType<typeof createSocket>>();
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port: targetPort, host: "127.0.0.1", noDelay: true });
    for (const socket of [near, far]) sockets.add(socket.on("error", () => {}));
    near
      .on("data", (chunk) => up.at(performance.now() + shape.delayMs, () => shape.isCut || far.write(chunk)))
      .on("close", () => far.destroy());
    far.on("close", () => carry(0, () => near.end()));
    far.on("data", (chunk) => {
      const step = Math.max(1448, Math.min(chunk.length, Math.floor(shape.rate / 500)));
      for (let at = 0; at < chunk.length; at += step)
        carry(Math.min(step, chunk.length - at), () => shape.isCut || near.write(chunk.subarray(at, at + step)));
      if (backlogMs() < BUFFER_MS / 2) return;
      far.pause();
      setTimeout(() => far.resume(), backlogMs() - BUFFER_MS / 4);
    });
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;

  const front = createSocket("udp4");
  const backs = new Map<number, ReturnType<typeof createSocket>>();
  const pass = (packet: Buffer, to: number) => {
    counts.datagrams++;
    if (shape.blocksUdp || backlogMs() > BUFFER_MS) return void counts.dropped++;
    carry(packet.length + 28, () => {
      const send = (bytes: Buffer) => sockets.has(front) && front.send(bytes, to, "127.0.0.1");
      if (random() < shape.loss) return void counts.dropped++;
      if (random() >= shape.mischief) return send(packet);
      const damaged = Buffer.from(packet);
      damaged[Math.floor(random() * packet.length)] ^= 1;
      for (const rubbish of [damaged, packet.subarray(0, Math.floor(random() * packet.length))]) send(rubbish);
      for (const lateMs of [5, 300]) setTimeout(() => send(packet), lateMs * random());
    });
  };
  front.on("message", (packet, from) => {
    const back =
      backs.get(from.port) ??
      createSocket({ type: "udp4", recvBufferSize: 2 ** 22 }).on("message", (reply) => pass(reply, from.port));
    backs.set(from.port, back);
    sockets.add(back);
    if (!shape.blocksUdp) up.at(performance.now() + shape.delayMs, () => back.send(packet, targetPort, "127.0.0.1"));
  });
  await once(front.bind(port, "127.0.0.1"), "listening");
  sockets.add(front);

  defer(() => {
    for (const line of [down, up]) line.close();
    server.close();
    for (const socket of sockets) "destroy" in socket ? socket.destroy() : socket.close();
    sockets.clear();
  });
  return { address: `127.0.0.1:${port}`, shape, counts };
}

/** Runs things at their times, in the order that they were given. */
class Line {
  readonly #queue: { atMs: number; run(): void }[] = [];
  #timer: NodeJS.Timeout | undefined;
  #isClosed = false;

  at(atMs: number, run: () => void) {
    this.#queue.push({ atMs, run });
    if (!this.#timer) this.#drain();
  }

  close() {
    this.#isClosed = true;
  }

  #drain() {
    this.#timer = undefined;
    while (!this.#isClosed && this.#queue[0]?.atMs <= performance.now()) this.#queue.shift()?.run();
    if (!this.#isClosed && this.#queue.length > 0)
      this.#timer ??= setTimeout(() => this.#drain(), this.#queue[0].atMs - performance.now());
  }
}
