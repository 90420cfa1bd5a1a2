import { expect, test } from "vitest";
import { parseTransport } from "./transport.ts";

const udp = { kind: "udp", rtpPort: 5000, rtcpPort: 5001 };
const tcp = { kind: "tcp", channels: [2, 3] };

test.each([
  ["RTP/AVP;unicast;client_port=5000-5001", [udp]],
  ["rtp/avp/udp; Client_Port = 5000 ;mode=play;", [udp]],
  ['RTP/AVP;mode="RECORD,PLAY";destination=192.0.2.1;client_port=5000-5001', [udp]],
  ["RTP/AVP/TCP;unicast;interleaved=2-3", [tcp]],
  ["RTP/AVP;unicast;interleaved=2", [tcp]],
  ["RTP/AVP/TCP;unicast", [{ kind: "tcp" }]],
  [
    "RTP/AVP;multicast;client_port=1-2, RTP/AVP/TCP;interleaved=2-3,RTP/AVP;client_port=5000-5001",
    [{ kind: "multicast" }, tcp, udp],
  ],
  ["RTP/SAVP;unicast;client_port=5000-5001", []],
  ["RTP/AVP;unicast;client_port=5000-5001;mode=record", []],
  ["RTP/AVP;unicast", []],
  ["RTP/AVP;client_port=0-1", []],
  ["RTP/AVP;client_port=65535", []],
  ["RTP/AVP/TCP;interleaved=255-256", []],
  ["", []],
])("Transport: %s", (header, offers) => {
  expect(parseTransport(header)).toEqual(offers);
});
