import { LibraryError, unary } from "@covey/library";
import { askGrpc, type GrpcLine } from "@covey/net";
import {
  type BroadcastServiceClient,
  BroadcastServiceService,
  type GetScheduleRequest,
  type GetScheduleResponse,
} from "@covey/proto";
import type { Server } from "@grpc/grpc-js";
import type { Uplink } from "../sources/uplink.ts";

/** The head waits less, but on a slow link even a late answer may say that there is no need to ask again. */
const TIMEOUT_MS = 20_000;

/** Asks the origin on behalf of this cluster's head. A cluster behind this one could not tune in, so it is told nothing. */
export function relaySchedule(server: Server, origin: GrpcLine<BroadcastServiceClient>, uplink: Uplink): void {
  /** The contact in which the origin said that it broadcasts nothing. */
  let offDuring: number | undefined;
  const getSchedule = unary(async (request: GetScheduleRequest): Promise<GetScheduleResponse> => {
    if (uplink.loop) throw new LibraryError("unavailable", uplink.loop);
    if (request.site || offDuring === uplink.contact) return { prefixes: [], wantsCounts: false, isOff: true };
    const [contact, heardBytes] = [uplink.contact, origin.heardBytes()];
    try {
      const answer = await askGrpc<GetScheduleResponse>(TIMEOUT_MS, (...rest) =>
        origin.stub.getSchedule({ ...request, site: uplink.site }, ...rest),
      );
      if (answer.isOff) offDuring = contact;
      return answer;
    } catch (error) {
      if (origin.heardBytes() === heardBytes) origin.hangUp();
      throw error;
    }
  });
  server.addService(BroadcastServiceService, { getSchedule });
}
