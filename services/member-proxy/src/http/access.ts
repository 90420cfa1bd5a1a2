import type { AccessLog } from "../viewing/access-log.ts";
import type { Exchange } from "./exchange.ts";

/** nginx's status for a viewer who left before the answer began. */
const HUNG_UP = 499;

/** To be called before an exchange is answered. The function that it returns logs it afterwards. */
export function watchExchange(accessLog: AccessLog, exchange: Exchange): () => void {
  const { request, response, address, beganMs } = exchange;
  let isUnheard = false;
  // Node keeps no count of a body. Titles' bytes are counted as they go; every other body is given whole to `end`.
  response.end = new Proxy(response.end, {
    apply(end, self, args) {
      isUnheard = request.socket.destroyed && exchange.sentBytes === 0;
      if (args[0] && !isUnheard && request.method !== "HEAD") exchange.sentBytes += Buffer.byteLength(args[0]);
      return Reflect.apply(end, self, args);
    },
  });
  return () =>
    accessLog({
      address,
      method: request.method ?? "",
      url: request.url ?? "",
      protocol: `HTTP/${request.httpVersion}`,
      status: isUnheard ? HUNG_UP : response.statusCode,
      bytes: exchange.sentBytes,
      referer: request.headers.referer,
      userAgent: request.headers["user-agent"],
      beganMs,
      viewed: exchange.viewed,
    });
}
