import { once } from "node:events";
import { readdirSync, readlinkSync, statSync, writeFileSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { expect, test } from "vitest";
import { startUp } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { render } from "./support/ffmpeg.ts";
import { ask, hash, hlsUrl, mediaUrl, noise, watch } from "./support/http.ts";

/** The sizes of a process's copies of segments. */
function copySizes(pid: number) {
  return readdirSync(`/proc/${pid}/fd`).flatMap((number) => {
    try {
      const link = `/proc/${pid}/fd/${number}`;
      return /segment\..*deleted/.test(readlinkSync(link)) ? statSync(link).size : [];
    } catch {
      return [];
    }
  });
}

test("a crowd's segment comes from a copy, with the same bytes and counts, and a slow reader keeps the copy", async () => {
  // One segment of about 15 MB, which is more than a new socket's buffers take.
  const picture = "-f lavfi -i testsrc2=size=640x360:rate=25,noise=alls=100:allf=t -t 1.2";
  const film = render(`${picture} -c:v libx264 -preset ultrafast -qp 0 -pix_fmt yuv420p`.split(" "));
  const cluster = await startUp({ "film.mp4": film }, { members: 1 });
  const [member] = cluster.members;
  await watch(member, "film.mp4");
  const master = hlsUrl(member, "film.mp4");
  const url = new URL(`${`${(await ask(master)).body}`.match(/^v-.*\//m)?.[0]}0.m4s`, master).href;
  const served = () => metric(member, "covey_served_bytes_total");
  const copies = () => copySizes(cluster.process.child.pid);

  const before = await served();
  const fromBlocks = await ask(url);
  const eachBytes = (await served()) - before;
  // A copy is used only once it is written whole.
  await expect.poll(async () => (await ask(url)) && copies()).toEqual([fromBlocks.body.length]);
  await ask(url);

  const beforeCopy = await served();
  // The kernel has grown a used connection's receive buffer, which might take the whole segment.
  const [slow] = await once(get(url, { agent: false }), "response");
  const fromCopy = await ask(url);
  expect(hash(fromCopy.body)).toBe(hash(fromBlocks.body));
  expect({ ...fromCopy.headers, date: "" }).toEqual({
    ...fromBlocks.headers,
    date: "",
    "cache-status": expect.any(String),
  });
  // Two sweeps, after which an unread copy would be gone.
  await new Promise((resolve) => setTimeout(resolve, 11_000));
  expect(copies()).toHaveLength(1);
  expect(hash(await buffer(slow))).toBe(hash(fromBlocks.body));
  expect((await served()) - beforeCopy).toBe(2 * eachBytes);
  await expect.poll(copies).toEqual([]);
});

test("damage to a block in heavy use is found while the requests go on", async () => {
  const bytes = noise(100_000);
  const cluster = await startUp({ "a.bin": bytes }, { members: 1 });
  const [member] = cluster.members;
  const read = async () => hash((await ask(mediaUrl(member, "a.bin"))).body);
  for (let i = 0; i < 200; i++) await read();

  const block = readdirSync(cluster.folder, { recursive: true })
    .map((path) => join(cluster.folder, path))
    .find((path) => path.endsWith("/0") && statSync(path).size > bytes.length);
  writeFileSync(block, "damage", { flag: "r+" });
  const faults = () => metric(member, "covey_store_faults_total", { fault: "damaged" });
  await expect.poll(async () => (await read()) && faults(), { interval: 1 }).toBe(1);
  expect(await read()).toBe(hash(bytes));
});
