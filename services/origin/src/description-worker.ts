import { parentPort, workerData } from "node:worker_threads";
import { Description } from "@covey/proto";
import { readMpeg7 } from "@covey/search";

parentPort?.postMessage(Description.encode(readMpeg7(workerData)).finish());
