import { readdirSync, statSync } from "node:fs";
import { get } from "node:http";
import { join } from "node:path";
import { expect, test } from "vitest";
import { startCluster, startUp } from "./support/cluster.ts";
import { metric } from "./support/covey.ts";
import { clip } from "./support/ffmpeg.ts";
import { ask, hash, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { RtspClient } from "./support/rtsp-client.ts";
import { warm } from "./support/warm.ts";

const MiB = 1024 * 1024;

test("a neighbour's copy draws one redirect, which is one viewing", async () => {
  const path = "a b/é+#%.mp4";
  const cluster = await startUp({ [path]: clip() });
  const stranger = await warm(cluster, path);

  const { status, headers } = await ask(mediaUrl(stranger, path), { origin: "null" });
  expect([status, headers["access-control-allow-origin"]]).toEqual([302, "*"]);
  expect(await ask(headers.location as string)).toMatchObject({
    status: 200,
    headers: { "cache-status": expect.stringContaining("hit") },
  });

  // A probe, a seek and a preflight are answered on the spot, and are not viewings.
  expect((await ask(mediaUrl(stranger, path), { range: "bytes=0-1" })).status).toBe(206);
  expect((await ask(mediaUrl(stranger, path), { range: "bytes=50000-" })).status).toBe(206);
  expect((await ask(mediaUrl(stranger, path), {}, "OPTIONS")).status).toBe(204);
  expect(await cluster.total("covey_viewings_total")).toBe(2);
  await expect.poll(async () => (await cluster.placed(path))?.viewings).toBe(2);
});

test("a player that takes a redirect down its old connection is relayed to, not redirected again", async () => {
  const cluster = await startUp({ "film.mp4": clip({ seconds: 1 }) });
  const stranger = await warm(cluster, "film.mp4");
  const client = new RtspClient(rtspUrl(stranger, "film.mp4"));
  const { status, headers } = await client.ask("DESCRIBE");
  expect(status).toBe(302);

  Object.assign(client, { url: headers.location });
  await (await client.setUp()).play();
  await expect.poll(() => client.tracks[0].frames).toBe(25);
  await expect.poll(() => metric(stranger, "covey_served_bytes_total", { source: "peer" })).toBeGreaterThan(0);
});

test("redirects go to the least loaded holder", async () => {
  const cluster = await startUp({ "film.mp4": clip({ seconds: 8 }) }, { members: 4 });
  for (const member of cluster.members.slice(0, 2)) await ask(`${mediaUrl(member, "film.mp4")}?via=test`);
  const stranger = await warm(cluster, "film.mp4");
  const busy = cluster.members[0];
  for (let i = 0; i < 20; i++) await new RtspClient(rtspUrl(busy, "film.mp4")).setUp();
  const heard = async () => JSON.parse(`${(await ask(`${cluster.head.admin}/api/cluster`)).body}`).members;
  await expect.poll(heard).toContainEqual(expect.objectContaining({ id: busy.id, viewers: 20 }));

  const target = async () =>
    new URL((await ask(mediaUrl(stranger, "film.mp4"), {}, "HEAD")).headers.location as string).origin;
  await expect.poll(target).not.toBe(busy.http);
  for (let i = 0; i < 10; i++)
    expect((await ask(mediaUrl(stranger, "film.mp4"))).headers.location).not.toContain(`${busy.http}/`);
});

test("with --redirect off a neighbour's copy is relayed, and bytes are counted by their source", async () => {
  const film = noise(3 * MiB + 5);
  const cluster = await startUp({ "film.mp4": film }, { redirect: "off" });
  const stranger = await warm(cluster, "film.mp4");

  expect(hash((await ask(mediaUrl(stranger, "film.mp4"))).body)).toBe(hash(film));
  await watch(cluster.members[0], "film.mp4");

  expect(await cluster.originSent()).toBe(film.length);
  for (const source of ["origin", "peer", "local"]) {
    expect([source, await cluster.total("covey_served_bytes_total", { source })]).toEqual([source, film.length]);
  }
});

test("ninety cold requests, the first of which hangs up, and the copies that follow, cross the uplink once", async () => {
  const film = noise(8 * MiB);
  // A fill that got to a block before any viewer would make that block a local one for all of them.
  const hour = (ahead: number) => `${(new Date().getHours() + ahead) % 24}:00`;
  const head = { period: "500ms", "fill-window": `${hour(5)}-${hour(6)}` };
  const cluster = await startCluster({ "film.mp4": film }, { members: 3, head });

  const quitter = get(mediaUrl(cluster.members[0], "film.mp4"), () => quitter.destroy()).on("error", () => {});
  const viewings = await Promise.all(
    Array.from({ length: 90 }, (_, i) => watch(cluster.members[i % 3], "film.mp4").then(hash)),
  );
  await expect.poll(async () => (await cluster.placed("film.mp4"))?.holders).toHaveLength(3);

  expect(new Set(viewings)).toEqual(new Set([hash(film)]));
  expect(await cluster.originSent()).toBe(film.length);
  expect(await cluster.total("covey_served_bytes_total", { source: "origin" })).toBe(film.length);
});

test("six members hold 6, 3, 2 and 1 copies by the paper's rule, and the copies follow a shift", async () => {
  // Each title has a size of its own, by which its block is found on disk.
  const sizes = { "hit.mp4": 5000, "a.mp4": 6000, "b.mp4": 7000, "c.mp4": 8000, "d.mp4": 9000 };
  const files = Object.fromEntries(Object.entries(sizes).map(([path, size]) => [path, noise(size, path)]));
  const cluster = await startCluster(files, { members: 6, head: { period: "500ms", policy: "paper" } });
  const view = async (counts: Record<string, number>) => {
    for (const [path, count] of Object.entries(counts))
      for (let i = 0; i < count; i++) await watch(cluster.members[i % 6], path);
  };
  const copies = async () => {
    const titles = (await cluster.placement()).map((title) => [
      title.path,
      [title.popularityIndex, title.replicas, title.holders.length],
    ]);
    return Object.fromEntries(titles);
  };
  const expectOnDisk = async () => {
    for (const { path, holders } of await cluster.placement()) {
      for (const id of holders) {
        const blocks = readdirSync(cluster.dataDir(id), { recursive: true, encoding: "utf8" }).filter((file) =>
          file.endsWith("/0"),
        );
        const found = blocks.map((file) => Math.floor(statSync(join(cluster.dataDir(id), file)).size / 1000) * 1000);
        expect(found, `${path} on ${id}`).toContain(files[path].length);
      }
    }
  };

  await view({ "hit.mp4": 1963, "a.mp4": 20, "b.mp4": 10, "c.mp4": 5, "d.mp4": 2 });
  await expect
    .poll(copies)
    .toMatchObject({ "a.mp4": [0.01, 6, 6], "b.mp4": [0.005, 3, 3], "c.mp4": [0.0025, 2, 2], "d.mp4": [0.001, 1, 1] });
  await expectOnDisk();

  await view({ "d.mp4": 2000 });
  await expect.poll(copies).toMatchObject({
    "a.mp4": [0.005, 3, 3],
    "b.mp4": [0.0025, 2, 2],
    "c.mp4": [0.00125, 1, 1],
    "d.mp4": [0.5005, 6, 6],
  });
  await expectOnDisk();
  expect(await cluster.originSent()).toBe(35_000);
});
