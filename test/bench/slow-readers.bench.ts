import { once } from "node:events";
import { renameSync, truncateSync, writeFileSync } from "node:fs";
import { get, type IncomingMessage } from "node:http";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { startCluster } from "../support/cluster.ts";
import { ask, mediaUrl } from "../support/http.ts";
import { dimension, type Figure, MIB, peakResidentBytes, report } from "./harness.ts";

const FILE_MIB = dimension("FILE_MIB", 2048);
const READERS = dimension("READERS", 200);
const READER_KIB_PER_SECOND = dimension("READER_KIB_PER_SECOND", 256);
const TARGET_MIB = 300;

/** Asks for the rest of the file as a player does, reads up to `end` at a steady rate, and then stops reading. */
async function readSlowly(url: string, start: number, end: number): Promise<IncomingMessage> {
  const [response] = await once(get(url, { headers: { range: `bytes=${start}-` }, agent: false }), "response");
  expect(response.statusCode).toBe(206);
  let at = start;
  for await (const chunk of response.iterator({ destroyOnReturn: false })) {
    at += chunk.length;
    if (at >= end) break;
    await sleep((1000 * chunk.length) / (1024 * READER_KIB_PER_SECOND));
  }
  expect(at).toBeGreaterThanOrEqual(end);
  return response;
}

/** The readers start evenly spread, so between them they read every byte. All stay connected until the last is done. */
async function readTogether(url: string, size: number): Promise<void> {
  const startOf = (reader: number) => Math.floor((size * reader) / READERS);
  const readers = Array.from({ length: READERS }, (_, i) => readSlowly(url, startOf(i), startOf(i + 1)));
  for (const response of await Promise.all(readers)) response.destroy();
}

test("a member's memory while slow readers share a large file", async () => {
  const size = FILE_MIB * MIB;
  const cluster = await startCluster({}, { members: 1, member: { "cache-size": `${2 * FILE_MIB}MiB` } });
  const sparse = join(cluster.folder, "sparse");
  writeFileSync(sparse, "");
  truncateSync(sparse, size);
  renameSync(sparse, join(cluster.library, "large.bin"));

  const [member] = cluster.memberProcesses;
  const url = mediaUrl(member.addresses, "large.bin");
  const head = async () => (await ask(url, {}, "HEAD")).headers;
  const peakMib = () => peakResidentBytes(member.child.pid) / MIB;
  await expect.poll(async () => (await head())["content-length"]).toBe(`${size}`);

  const figures: Figure[] = [{ name: "idle: peak memory", value: peakMib(), unit: "MiB" }];
  for (const [pass, cacheStatus] of Object.entries({ cold: /fwd=miss$/, warm: /hit$/ })) {
    await expect.poll(async () => (await head())["cache-status"]).toMatch(cacheStatus);
    const [sentBefore, startMs] = [await cluster.originSent(), performance.now()];
    await readTogether(url, size);
    figures.push(
      { name: `${pass}: time`, value: (performance.now() - startMs) / 1000, unit: "s" },
      { name: `${pass}: from the origin`, value: ((await cluster.originSent()) - sentBefore) / MIB, unit: "MiB" },
      { name: `${pass}: peak memory so far`, value: peakMib(), unit: "MiB", under: TARGET_MIB },
    );
  }
  report(`slow-readers: ${READERS} readers at ${READER_KIB_PER_SECOND} KiB/s, a file of ${FILE_MIB} MiB`, figures);
});
