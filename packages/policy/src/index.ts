export { type Share, Shelf, type Victim } from "./shelf/shelf.ts";
