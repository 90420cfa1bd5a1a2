export type * from "./api.ts";
export { siteAsset } from "./assets.ts";
export { sitePage } from "./page.ts";
