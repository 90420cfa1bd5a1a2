import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import { pipeline } from "node:stream/promises";
import { ChannelTransport } from "@covey/broadcast";
import { hostAndPort, listen, parseRanges, reachableHost } from "@covey/net";
import { type Lifetime, type Log, openNameless } from "@covey/runtime";
import { bindingOf, type Settings } from "@covey/settings";
import { MemberTitle } from "./member.ts";
import { ReceivedFile } from "./received-file.ts";

/** Takes one title from the LAN's channels, and returns the local URL at which any player can have it. */
export async function startReceiver(
  address: string,
  settings: Settings<"receive">,
  life: Lifetime,
  log: Log,
): Promise<string> {
  const title = await MemberTitle.find(address);
  const file = life.own(await openNameless());
  const received = new ReceivedFile({
    title,
    file,
    transport: new ChannelTransport(settings, log),
    hasTwoChannels: settings.twoChannels,
    signal: life.signal,
    log,
  });
  const server = createServer((request, response) =>
    answer(title, received, request, response).catch(() => response.destroy()),
  );
  const port = await listen(server, bindingOf(settings, "httpPort"));
  life.defer(() => server.close().closeAllConnections());
  return `http://${hostAndPort(reachableHost(settings), port)}/${title.name}`;
}

async function answer(
  { sizeBytes, contentType }: MemberTitle,
  received: ReceivedFile,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  const ranges = request.headers.range ? parseRanges(request.headers.range, sizeBytes) : undefined;
  if (ranges?.length === 0) return void response.writeHead(416, { "Content-Range": `bytes */${sizeBytes}` }).end();
  const isPartial = ranges?.length === 1;
  const { start, end } = isPartial ? ranges[0] : { start: 0, end: sizeBytes };
  response.writeHead(isPartial ? 206 : 200, {
    "Content-Type": contentType,
    "Content-Length": end - start,
    "Accept-Ranges": "bytes",
    ...(isPartial && { "Content-Range": `bytes ${start}-${end - 1}/${sizeBytes}` }),
  });
  if (request.method === "HEAD") return void response.end();
  const hangUp = new AbortController();
  response.on("close", () => hangUp.abort());
  await pipeline(received.read({ start, end }, hangUp.signal), response);
}
