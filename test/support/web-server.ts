import { once } from "node:events";
import { createServer } from "node:http";

/** A server whose `answer` gives the status, headers and body for a URL. It honours ranges. */
export async function startWebServer(defer, answer) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    const [status, headers = {}, body = Buffer.alloc(0)] = answer(new URL(request.url, "http://server"), request);
    const [, start, last] = /(\d+)-(\d+)/.exec(request.headers.range ?? "")?.map(Number) ?? [];
    const isPart = status === 200 && start !== undefined;
    const part = isPart ? body.subarray(start, last + 1) : body;
    const range = isPart && { "Content-Range": `bytes ${start}-${start + part.length - 1}/${body.length}` };
    response.writeHead(isPart ? 206 : status, { "Content-Length": part.length, ...range, ...headers }).end(part);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  defer(() => server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}
