export { ChannelTransport } from "./channel-transport.ts";
export { Listener, type Store } from "./listener.ts";
export { Timetable } from "./timetable.ts";
export { nowSeconds, Transmitter } from "./transmitter.ts";
