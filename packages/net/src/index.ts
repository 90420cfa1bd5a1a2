export { type AdminRoutes, serveAdmin } from "./admin.ts";
export { connectGrpc, GrpcLine, grpcIdentityOf, type SocketOf, secureGrpc, serveGrpc } from "./grpc.ts";
export { askGrpc, receiveStream, sendStream, silenceError } from "./grpc-calls.ts";
export { createWebServer, Refusal, readBody, WEB_LIMITS, wholeNumberIn } from "./http.ts";
export { parseRanges } from "./http-ranges.ts";
export { type Binding, hostAndPort, isLoopback, listen, reachableHost } from "./listen.ts";
export { type Group, groupNumberOf, type MulticastSettings, nthGroup, openMulticastSender } from "./multicast.ts";
export { expiryOf, isSameSecret, signedPrefix, splitSigned, whyNotValid } from "./signed-urls.ts";
export {
  limitBackOff,
  limitUnsent,
  loadKoffi,
  setCongestionControl,
  type TcpInfo,
  tcpInfoOf,
  tuneForThinLink,
} from "./tcp.ts";
export { followCertificate, tlsOf } from "./tls.ts";
export { bindUdpPair } from "./udp-pair.ts";
export { WireMeter } from "./wire-meter.ts";
