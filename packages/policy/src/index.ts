export { History, type Period, type Usage } from "./placement/history.ts";
export { homeOf } from "./placement/home.ts";
export { place } from "./placement/place.ts";
export { replicasOf, tierOf } from "./placement/popularity.ts";
export { type Share, Shelf, type Victim } from "./shelf/shelf.ts";
