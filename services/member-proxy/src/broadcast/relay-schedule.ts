import { LibraryError, unary } from "@covey/library";
import {
  type BroadcastServiceClient,
  BroadcastServiceService,
  type GetScheduleRequest,
  type GetScheduleResponse,
} from "@covey/proto";
import { askGrpc, type GrpcLine } from "@covey/runtime";
import type { Server } from "@grpc/grpc-js";
import type { Uplink } from "../read/uplink.ts";

const TIMEOUT_MS = 2000;

/** Asks the origin on behalf of this cluster's head. A cluster behind this one could not tune in, so it is told nothing. */
export function relaySchedule(server: Server, origin: GrpcLine<BroadcastServiceClient>, uplink: Uplink): void {
  const getSchedule = unary(async (request: GetScheduleRequest): Promise<GetScheduleResponse> => {
    if (uplink.loop) throw new LibraryError("unavailable", uplink.loop);
    if (request.site) return { prefixes: [], wantsCounts: false };
    return askGrpc(TIMEOUT_MS, (...rest) => origin.stub.getSchedule({ ...request, site: uplink.site }, ...rest));
  });
  server.addService(BroadcastServiceService, { getSchedule });
}
