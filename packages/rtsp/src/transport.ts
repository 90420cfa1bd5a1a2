export type TransportOffer =
  | { kind: "udp"; rtpPort: number; rtcpPort: number }
  | { kind: "tcp"; channels?: [number, number] }
  | { kind: "multicast" };

/**
 * The offers to play that a Transport header makes (RFC 2326, section 12.39), in the client's order.
 * `destination` is ignored: honouring it would let a client aim a stream at someone else.
 */
export function parseTransport(header: string): TransportOffer[] {
  // Offers are separated by commas, but a quoted list of modes has commas too.
  const offers = header.toLowerCase().match(/(?:[^,"]|"[^"]*")+/g) ?? [];
  return offers.flatMap((offer) => parseOffer(offer.replace(/[\s"]/g, "")) ?? []);
}

function parseOffer(offer: string): TransportOffer | undefined {
  const [protocol, ...rest] = offer.split(";");
  const parameters = new Map(rest.map((parameter) => parameter.split("=", 2) as [string, string | undefined]));
  const modes = parameters.get("mode")?.split(",") ?? ["play"];
  if (!modes.includes("play")) return undefined;
  if (parameters.has("multicast")) return /^rtp\/avp(\/udp)?$/.test(protocol) ? { kind: "multicast" } : undefined;

  const ports = parameters.get("client_port");
  const interleaved = parameters.get("interleaved");
  // Some clients ask for interleaving without naming TCP.
  if (protocol === "rtp/avp/tcp" || (protocol === "rtp/avp" && interleaved && !ports)) {
    if (!interleaved) return { kind: "tcp" };
    const channels = parsePair(interleaved, 0, 255);
    return channels && { kind: "tcp", channels };
  }
  if (protocol !== "rtp/avp" && protocol !== "rtp/avp/udp") return undefined;
  const pair = parsePair(ports ?? "", 1, 65_535);
  return pair && { kind: "udp", rtpPort: pair[0], rtcpPort: pair[1] };
}

/** "4-5", or "4" with the next number implied. */
function parsePair(text: string, min: number, max: number): [number, number] | undefined {
  const match = /^(\d+)(?:-(\d*))?$/.exec(text);
  if (!match) return undefined;
  const first = Number(match[1]);
  const pair: [number, number] = [first, match[2] ? Number(match[2]) : first + 1];
  return pair.every((value) => value >= min && value <= max) ? pair : undefined;
}
