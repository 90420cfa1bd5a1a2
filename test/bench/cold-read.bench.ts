import { once } from "node:events";
import { get } from "node:http";
import { expect, test } from "vitest";
import { startBehindLink } from "../support/cluster.ts";
import { hash, mediaUrl, noise } from "../support/http.ts";
import { MIB, report } from "./harness.ts";

const RATE = 12_500_000;

test("a cold read over a long link", async () => {
  const film = noise(128 * MIB);
  const { member } = await startBehindLink({ "film.bin": film }, { rate: RATE, delayMs: 50 });
  const startMs = performance.now();
  const [response] = await once(get(mediaUrl(member, "film.bin")), "response");
  const chunks: Buffer[] = [];
  for await (const chunk of response) chunks.push(chunk);
  const used = film.length / ((performance.now() - startMs) / 1000) / RATE;
  expect(hash(Buffer.concat(chunks))).toBe(hash(film));
  report("cold-read: 128 MiB over 100 Mbit/s with a 100 ms round trip, from request to last byte", [
    { name: "link unused", value: 100 - 100 * used, unit: "%", under: 10 },
  ]);
});
