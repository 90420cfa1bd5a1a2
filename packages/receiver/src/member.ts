import { once } from "node:events";
import { get } from "node:http";
import { get as getSecurely } from "node:https";
import { createInterface } from "node:readline";
import { type ByteRange, decodeIndex, type MediaIndex } from "@covey/media";
import { TuneResponse } from "@covey/proto";
import { messageOf, StartError, UsageError } from "@covey/runtime";

/** One version of a title, at the member that shares it on the LAN. */
export class MemberTitle {
  private constructor(
    /** Under /receive/, after any redirect. */
    private readonly url: URL,
    readonly version: string,
    readonly sizeBytes: number,
    readonly contentType: string,
    readonly index: MediaIndex,
  ) {}

  /** From a title's URL under /media/. */
  static async find(address: string): Promise<MemberTitle> {
    const url = URL.canParse(address) ? new URL(address) : undefined;
    if (!url?.protocol.startsWith("http") || !url.pathname.includes("/media/"))
      throw new UsageError("expected a title's URL, such as http://member:8080/media/film.mp4");
    url.pathname = url.pathname.replace("/media/", "/receive/");
    try {
      const response = await checked(fetch(url));
      const [version, size, type] = ["version", "size", "type"].map(
        (name) => response.headers.get(`covey-${name}`) ?? "",
      );
      return new MemberTitle(
        new URL(response.url),
        version,
        Number(size),
        type,
        await decodeIndex(Buffer.from(await response.arrayBuffer())),
      );
    } catch (error) {
      throw new StartError(`cannot receive from ${url.host}: ${messageOf((error as Error).cause ?? error)}`);
    }
  }

  get name(): string {
    return this.url.pathname.split("/").at(-1) ?? "";
  }

  /** The member keeps sending until the signal aborts. */
  async tune(hasTwoChannels: boolean, signal: AbortSignal): Promise<TuneResponse> {
    const url = new URL(this.url);
    url.searchParams.set("tune", this.version);
    if (hasTwoChannels) url.searchParams.set("two-channels", "");
    // Not by fetch, which gives up on a body that is silent for five minutes.
    const [response] = await once(
      (url.protocol === "https:" ? getSecurely : get)(url, { signal }).on("error", () => {}),
      "response",
    );
    const lines = createInterface(response.on("error", () => {})).on("error", () => {});
    const [line] = await Promise.race([once(lines, "line"), once(response, "close")]);
    if (response.statusCode !== 200 || !line) throw new Error(`${response.statusCode} ${line}`);
    return TuneResponse.decode(Buffer.from(line, "base64"));
  }

  async read({ start, end }: ByteRange, signal: AbortSignal): Promise<Buffer> {
    const url = new URL(this.url);
    url.pathname = url.pathname.replace("/receive/", "/media/");
    url.searchParams.set("via", "receiver");
    const headers = { Range: `bytes=${start}-${end - 1}`, "If-Match": `"${this.version}"` };
    const bytes = Buffer.from(await (await checked(fetch(url, { headers, signal }))).arrayBuffer());
    if (bytes.length !== end - start) throw new Error("the member sent other bytes than were asked for");
    return bytes;
  }
}

async function checked(request: Promise<Response>): Promise<Response> {
  const response = await request;
  if (!response.ok) throw new Error(`${response.status} ${(await response.text()).trim()}`);
  return response;
}
