export { type AdminRoutes, serveAdmin } from "./admin.ts";
export { awakeMs } from "./awake-clock.ts";
export { Bus, type Topic } from "./bus/bus.ts";
export { MemoryTransport } from "./bus/memory-transport.ts";
export { NatsTransport } from "./bus/nats-transport.ts";
export { codeOf, isMissing, isUnreadable, messageOf, StartError, UsageError } from "./errors.ts";
export { openNameless, readFileUpTo, replaceFile, UNFINISHED_SUFFIX } from "./files.ts";
export { connectGrpc, GrpcLine, type SocketOf, secureGrpc, serveGrpc } from "./grpc.ts";
export { askGrpc, receiveStream, sendStream, silenceError } from "./grpc-calls.ts";
export { createWebServer, Refusal, readBody, wholeNumberIn } from "./http.ts";
export { parseRanges } from "./http-ranges.ts";
export { Lifetime, pause } from "./lifetime.ts";
export { type Binding, hostAndPort, isLoopback, listen, reachableHost } from "./listen.ts";
export { createLog, type Log } from "./log.ts";
export { Metrics } from "./metrics.ts";
export { type Group, groupNumberOf, type MulticastSettings, nthGroup, openMulticastSender } from "./multicast.ts";
export { Notifier } from "./notifier.ts";
export { firstPage, pages } from "./pages.ts";
export { bindingOf } from "./settings/binding.ts";
export { REQUIRED } from "./settings/definition.ts";
export { resolveSettings } from "./settings/resolve.ts";
export {
  type CommandName,
  definitionsFor,
  flagName,
  type Settings,
  variableName,
} from "./settings/schema.ts";
export { formatBytes, formatRate } from "./settings/units.ts";
export { isSameSecret, signedPrefix, splitSigned, whyNotValid } from "./signed-urls.ts";
export { SingleFlight } from "./single-flight.ts";
export { Slots } from "./slots.ts";
export {
  limitBackOff,
  limitUnsent,
  loadKoffi,
  setCongestionControl,
  type TcpInfo,
  tcpInfoOf,
  tuneForThinLink,
} from "./tcp.ts";
export { decodeText } from "./text.ts";
export { timeSlices } from "./time-slices.ts";
export { tlsOf } from "./tls.ts";
export { bindUdpPair } from "./udp-pair.ts";
export { Watchdog } from "./watchdog.ts";
export { WireMeter } from "./wire-meter.ts";
