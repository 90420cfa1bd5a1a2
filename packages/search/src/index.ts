export { inNaturalOrder } from "./natural-order.ts";
export { parseQuery, type Query, queryOf } from "./query.ts";
export { Mpeg7Error, readMpeg7 } from "./read-mpeg7.ts";
export { SearchIndex } from "./search-index.ts";
export { writeMpeg7 } from "./write-mpeg7.ts";
