import { covers, MAX_SEED_BYTES, type Peer, type Roster } from "@covey/cluster";
import { type Failure, fromStatus } from "@covey/library";
import { type AdminRoutes, askGrpc, GrpcLine, Refusal, wholeNumberIn } from "@covey/net";
import {
  type FindRoomRequest,
  type FindRoomResponse,
  HashRangesRequest,
  type ListTitlesResponse,
  type SampleResponse,
  type SeedResponse,
  SeedServiceClient,
} from "@covey/proto";
import { awakeMs } from "@covey/runtime";
import { LRUCache } from "lru-cache";
import type { SeedListing, SeedSamples } from "./answers.ts";

/** A member gives up on a silent origin sooner, and says so. */
const MEMBER_MS = 90_000;
const ROOM_MS = 8000;
/** Well within gRPC's limit on a message. */
const MESSAGE_BYTES = 1024 * 1024;
const GRPC_UNIMPLEMENTED = 12;
const STATUSES: Partial<Record<Failure, number>> = {
  "bad-request": 400,
  "not-found": 410,
  replaced: 410,
  unplayable: 409,
};

type Call<Answer> = Parameters<typeof askGrpc<Answer>>[1];

/** Passes `covey seed`'s questions and blocks on to members. It needs only the roster, so a standby does it itself. */
export class SeedRelay {
  readonly #lines = new LRUCache<string, GrpcLine<SeedServiceClient>>({ max: 256, dispose: (line) => line.close() });

  constructor(private readonly roster: Roster) {}

  get routes(): Required<Pick<AdminRoutes, "actions" | "uploads">> {
    return {
      actions: {
        "/api/seed/titles": (_, query) => this.#list(query),
        "/api/seed/sample": (body) => this.#sample(body),
      },
      uploads: { "/api/seed/blocks": { maxBytes: MAX_SEED_BYTES, take: (data, query) => this.#seed(data, query) } },
    };
  }

  findRoom(member: Peer, request: FindRoomRequest): Promise<FindRoomResponse> {
    return this.#ask(member, (stub) => stub.findRoom.bind(stub, request), ROOM_MS);
  }

  close(): void {
    this.#lines.clear();
  }

  async #list(query: URLSearchParams): Promise<SeedListing> {
    const [offset, limit] = ["offset", "limit"].map((name) => wholeNumberIn(query, name));
    const request = { offset, limit, path: query.get("path") ?? "" };
    const { titles, isPartial } = await this.#ask<ListTitlesResponse>(this.#member(), (stub) =>
      stub.listTitles.bind(stub, request),
    );
    const members = this.roster.alive(awakeMs());
    return {
      isPartial,
      titles: titles.map((title) => ({
        ...title,
        isHeld: members.some(({ holdings }) => {
          const holding = holdings.get(title.path);
          return holding?.version === title.version && covers(holding, 0, title.sizeBytes);
        }),
      })),
    };
  }

  async #sample({ path, version, bounds }: Record<string, unknown>): Promise<SeedSamples> {
    const isOffset = (bound: number): boolean => Number.isSafeInteger(bound) && bound >= 0;
    if (typeof path !== "string" || typeof version !== "string" || !Array.isArray(bounds) || !bounds.every(isOffset))
      throw new Refusal(400, 'the body needs a "path", a "version" and "bounds"');
    const pieces = HashRangesRequest.create({ path, version, bounds });
    const { hashes } = await this.#ask<SampleResponse>(this.#member(), (stub) => stub.sample.bind(stub, { pieces }));
    return { hashes: hashes.map((hash) => hash.toString("base64")) };
  }

  #seed(data: Buffer, query: URLSearchParams): Promise<SeedResponse> {
    const [member, path, version, start] = ["member", "path", "version", "start"].map((name) => query.get(name) ?? "");
    if (!member || !/^\d{1,15}$/.test(start)) throw new Refusal(400, "the query needs a member and a start");
    return this.#ask(this.#member(member), (stub) => (...rest) => {
      const call = stub.seed(...rest);
      for (let at = 0; at < data.length; at += MESSAGE_BYTES)
        call.write({ path, version, start: Number(start), data: data.subarray(at, at + MESSAGE_BYTES) });
      return call.end();
    });
  }

  /** Without an id, the same member each time, so that the pages of a list belong together. */
  #member(id?: string): Peer {
    const member = this.roster.alive(awakeMs()).find(({ info }) => id === undefined || info.id === id);
    if (!member) throw new Error(id ? `member ${id} is down` : "no member is up");
    return member;
  }

  async #ask<Answer>({ info }: Peer, call: (stub: SeedServiceClient) => Call<Answer>, ms = MEMBER_MS): Promise<Answer> {
    const line = this.#lines.get(info.grpcAddress) ?? new GrpcLine(SeedServiceClient, info.grpcAddress);
    this.#lines.set(info.grpcAddress, line);
    try {
      return await askGrpc(ms, call(line.stub));
    } catch (error) {
      const { code, details } = error as { code?: number; details?: string };
      if (code === GRPC_UNIMPLEMENTED)
        throw new Refusal(409, `member ${info.id} is of a release that cannot be seeded; upgrade it first`);
      const { failure, message } = fromStatus(error, info.grpcAddress);
      const status = STATUSES[failure];
      throw new Refusal(status ?? 503, status ? message : `member ${info.id}: ${details ?? message}`);
    }
  }
}
