import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { test } from "vitest";
import { type Cluster, startCluster } from "./support/cluster.ts";
import { COVEY, metric, runCovey } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { act, ask, hash, mediaUrl, noise, rtspUrl, watch } from "./support/http.ts";
import { mpeg7 } from "./support/mpeg7.ts";
import { RtspClient } from "./support/rtsp-client.ts";
import { expect, overlapTests } from "./support/running-test.ts";
import { scratchFolder } from "./support/scratch.ts";

overlapTests(2);

const command = (cluster: Cluster, ...args: string[]) => runCovey([...args, "--head", cluster.head.admin]);
const json = async (cluster: Cluster, ...args: string[]) =>
  JSON.parse((await command(cluster, ...args, "--json")).stdout);
const blockFolders = (cluster: Cluster, id: string) => readdirSync(`${cluster.dataDir(id)}/titles`);

test.concurrent("titles are found by description, tags or name, over HTTP and RTSP, also with the origin down", async () => {
  const files = {
    "a.mp4": clip({ seconds: 2 }),
    "a.mpeg7.xml": Buffer.from(
      mpeg7({ title: "Crème\r\na=evil brûlée", creator: "Øre Films", said: "whisk the eggs" }),
    ),
    "b.mp4": clip({ seconds: 1, more: "-metadata title=Glaciers -metadata genre=Nature" }),
    "lectures/tides.mp4": clip({ seconds: 1 }),
    "lectures/tides.xml": Buffer.from("<Mpeg7>\n<Title>R&D</Title></Mpeg7>"),
  };
  const cluster = await startCluster(files, { members: 2 });
  const find = async (words: string, init?: RequestInit) =>
    (await (await fetch(`${cluster.members[1].http}/api/search?q=${encodeURIComponent(words)}`, init)).json()).results;
  expect(cluster.log).toMatch(/lectures\/tides.xml, line 2/);
  expect(await find("EGGS")).toMatchObject([{ path: "a.mp4", startSeconds: 1.2 }]);
  expect(await find("genre:nature")).toMatchObject([{ path: "b.mp4", title: "Glaciers" }]);
  expect(await find("tides")).toMatchObject([{ path: "lectures/tides.mp4" }]);

  const exported = (await ask(`${cluster.members[0].http}/api/description/a.mp4`)).body;
  expect(await find("", { method: "POST", body: exported })).toMatchObject([{ path: "a.mp4" }]);
  const client = new RtspClient(`${cluster.members[0].rtsp}/`);
  expect((await client.ask("DESCRIBE", {}, client.url, "<Creator>ore films</Creator>")).body).toContain(
    "s=Crème a=evil brûlée\r\n",
  );
  expect((await client.ask("DESCRIBE", {}, client.url, "<Creator>")).status).toBe(400);
  expect((await client.ask("DESCRIBE", {}, `${client.url}?q=nothing`)).status).toBe(404);
  expectSameFilm(await playRtsp(`${cluster.members[0].rtsp}/?q=creme+brulee`, "tcp"), await play(files["a.mp4"]));

  cluster.put("b.mp7.xml", Buffer.from(mpeg7({ title: "Icebergs" })));
  await expect.poll(() => find("icebergs")).toMatchObject([{ path: "b.mp4" }]);
  await cluster.originProcess.stop();
  await cluster.memberProcesses[1].stop();
  await cluster.memberProcesses[1].start();
  expect(await find("creator:ore")).toMatchObject([{ path: "a.mp4" }]);
  expect((await command(cluster, "search", "icebergs")).stdout).toMatch(/^b\.mp4 +Icebergs/m);
});

test.concurrent("prefetch, pin, ls and status; and a purge reaches a member that was down", async () => {
  const [path, film] = ["odd\x1b[31m.bin", noise(3_000_000)];
  const cluster = await startCluster(
    { [path]: film, "other.bin": noise(10) },
    { members: 2, head: { period: "300ms" } },
  );
  expect(Object.values((await json(cluster, "prefetch", path)).held)).toEqual([film.length]);
  expect(await json(cluster, "pin", path)).toMatchObject({ pinned: true });
  await watch(cluster.members[0], path);
  await expect
    .poll(async () => (await json(cluster, "ls", "--cached")).titles)
    .toMatchObject([{ path, pinned: true, held: { m1: film.length, m2: film.length } }]);
  const listing = (await command(cluster, "ls")).stdout;
  expect(listing).toMatch(/yes +m1, m2\nother\.bin/);
  expect(listing).not.toContain("\x1b");
  expect((await command(cluster, "status")).stdout).toMatch(/^m2 +up/m);
  expect(await command(cluster, "pin", "none.bin")).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("no title"),
  });

  await cluster.memberProcesses[1].stop("SIGKILL");
  expect(await json(cluster, "purge", path)).toMatchObject({ purged: true });
  expect([blockFolders(cluster, "m1").length, blockFolders(cluster, "m2").length]).toEqual([0, 1]);
  await cluster.headProcesses[0].stop();
  await Promise.all([cluster.headProcesses[0].start(), cluster.memberProcesses[1].start()]);
  await expect.poll(() => blockFolders(cluster, "m2")).toEqual([]);
  expect(await cluster.originSent()).toBe(film.length);

  // The purge is over: the title is cached again like any other, and stays through a restart.
  expect(hash(await watch(cluster.members[1], path))).toBe(hash(film));
  await cluster.memberProcesses[1].stop();
  await cluster.memberProcesses[1].start();
  expect(blockFolders(cluster, "m2")).toHaveLength(1);
});

test.concurrent("a drain moves sole copies away, sends new viewers elsewhere and waits for those under way", async () => {
  const files = {
    ...Object.fromEntries([..."abcdef"].map((name) => [name, noise(1_500_000, name)])),
    "film.mp4": clip({ seconds: 5 }),
  };
  const cluster = await startCluster(files, { members: 2 });
  const [leaving, staying] = cluster.members;
  for (const name of "abcdef") await watch(leaving, name);
  const viewing = playRtsp(rtspUrl(leaving, "film.mp4"), "tcp");
  await expect.poll(() => metric(leaving, "covey_viewers", { protocol: "rtsp" })).toBe(1);

  expect(await json(cluster, "drain", "m1")).toMatchObject({ drained: true });
  expect((await ask(mediaUrl(leaving, "a"))).headers.location).toContain(staying.http);
  expect((await command(cluster, "drain", "m2")).stderr).toContain("last member");
  await Promise.all([cluster.memberProcesses[0].stop("SIGKILL"), cluster.originProcess.stop()]);
  expectSameFilm(await viewing, await play(files["film.mp4"]));
  for (const name of "abcdef") expect(hash(await watch(staying, name))).toBe(hash(files[name]));
  expect(await json(cluster, "drain", "m1", "--undo")).toMatchObject({ draining: false });
});

test.concurrent("folders and globs: all or nothing, with sidecars, new files and a start time", async () => {
  const names = ["Week 1/a.bin", "Week 10/a.bin", "Week [1]/a.bin", "e\u0301te\u0301/a.bin", "b.en.vtt"];
  const files = {
    ...Object.fromEntries(names.map((name) => [name, noise(1000, name)])),
    "b.mp4": clip({ seconds: 1 }),
  };
  const cluster = await startCluster(files, { members: 1, head: { period: "300ms" } });
  const listed = async (...args: string[]) =>
    (await json(cluster, "ls", ...args)).titles.map(({ path }: { path: string }) => path);
  expect(await listed("Week [1]", "\u00e9t\u00e9/")).toEqual([names[3], names[2]]);
  expect(await listed("**/W*[0-9]/?.bin")).toEqual(names.slice(0, 2));
  expect((await command(cluster, "pin", "Week 1", "none*")).stderr).toContain("no title or folder matches");
  expect(await listed("--cached")).toEqual([]);

  expect(await json(cluster, "pin", "Week 1")).toMatchObject({ titles: 1, sizeBytes: 1000 });
  cluster.put("Week 1/new.bin", noise(10));
  await expect.poll(() => listed("--cached")).toEqual([names[0], "Week 1/new.bin"]);
  await command(cluster, "prefetch", "Week 10", "--start-at", "1h");
  await command(cluster, "prefetch", "b.mp4");
  expect(await listed("--cached")).toContain("b.en.vtt");
  expect(await json(cluster, "purge", "Week 10", "--dry-run")).toMatchObject({ sizeBytes: 0, purged: false });
  expect(await json(cluster, "purge", "Week*")).toMatchObject({ titles: 4, purged: true });
  expect(await listed("Week*", "--cached")).toEqual([]);
});

test("a pinned folder outlives its head and follows a rename; a prefetch keeps its times and says why it waits", async () => {
  const small = ["Week 1/a.bin", "Week 1/out.bin", "Week [1]/a.bin", "Inbox/in.bin", "Archive/old.bin", "soon.bin"];
  const files = {
    ...Object.fromEntries(small.map((name, i) => [name, noise(1000 + i, name)])),
    ...Object.fromEntries([..."abc"].map((name) => [`Large/${name}.bin`, noise(8_000_000, name)])),
  };
  const config = `${scratchFolder()}/head.yaml`;
  writeFileSync(config, "uplink-limit: 1Gbit");
  const cluster = await startCluster(files, {
    members: 1,
    member: { "cache-size": "20MB" },
    head: { config, period: "300ms" },
  });
  const [head] = cluster.headProcesses;
  const view = async (route: string) => JSON.parse(`${(await ask(`${cluster.head.admin}/api/${route}`)).body}`);
  const pinned = async () => (await cluster.placement()).flatMap((title) => (title.pinned ? title.path : [])).sort();
  const order = (action: string, ...paths: string[]) => act(cluster.head, action, { paths });
  const move = (from: string, to: string) => renameSync(`${cluster.library}/${from}`, `${cluster.library}/${to}`);

  await expect.poll(async () => (await order("pin", "soon.bin", "Large")).status).toBe(409);
  expect((await command(cluster, "pin", "soon.bin", "Large")).stderr).toMatch(/4 titles are .*there is room for/);
  expect((await view("titles?cached")).total).toBe(0);

  expect(await json(cluster, "pin", "Week 1/", "Week [1]", "Inbox")).toMatchObject({ titles: 4, pinned: true });
  // As a glob, the first would match "Week 1".
  await order("unpin", "Week [1]", "Week 1/out.bin");
  await head.stop();
  cluster.put("Week 1/b.bin", noise(10));
  cluster.put("Week [1]/b.bin", noise(11));
  await head.start();
  await expect.poll(pinned).toEqual(["Inbox/in.bin", "Week 1/a.bin", "Week 1/b.bin"]);

  move("Week 1", "Unit 1");
  move("Inbox/in.bin", "Archive/in.bin");
  await expect.poll(pinned).toEqual(["Archive/in.bin", "Unit 1/a.bin", "Unit 1/b.bin"]);
  await expect
    .poll(async () => (await act(cluster.head, "unpin", { paths: ["Week 1"], dryRun: true })).status)
    .toBe(404);
  cluster.put("Unit 1/c.bin", noise(12));
  await expect.poll(pinned).toEqual(["Archive/in.bin", "Unit 1/a.bin", "Unit 1/b.bin", "Unit 1/c.bin"]);
  rmSync(`${cluster.library}/Inbox`, { recursive: true });
  expect(await json(cluster, "unpin", "Inbox/", "Unit 1", "Archive")).toMatchObject({ titles: 4, pinned: false });
  await expect.poll(pinned).toEqual([]);

  const { startMs, untilMs } = await json(cluster, "prefetch", "soon.bin", "--start-at", "1h", "--keep-until", "3h");
  expect((untilMs - startMs) / 3_600_000).toBeCloseTo(2);
  expect(await view("progress?match=soon.bin")).toMatchObject({
    leftBytes: 1005,
    waitsFor: expect.stringContaining("its start time"),
    isHeldBack: true,
  });
  await act(cluster.head, "prefetch", { paths: ["soon.bin"], startMs: Date.now() + 500 });
  await expect.poll(() => view("progress?match=soon.bin")).toEqual({ sizeBytes: 1005, leftBytes: 0 });

  const setLink = async (rules: string, link: object) => {
    writeFileSync(config, rules);
    head.child.kill("SIGHUP");
    await expect.poll(async () => (await view("cluster")).link).toMatchObject(link);
  };
  await setLink("uplink-quota: 1KiB", { fillsStopped: true });
  const fetching = spawn(process.execPath, [COVEY, "prefetch", "Large/b.bin", "--head", cluster.head.admin]);
  cluster.defer(() => fetching.kill());
  const exited = once(fetching, "exit");
  expect(`${await once(fetching.stderr, "data")}`).toMatch(
    /0% .* to go, waiting for the monthly quota, which is used up until \d{4}-\d\d-01/,
  );
  await setLink("uplink-limit: 16kbit", { budget: 2000 });
  expect((await view("progress?match=Large/b.bin")).waitsFor).toMatch(/^the uplink's budget of 16/);
  await setLink("uplink-limit: 1Gbit", { budget: 125_000_000 });
  expect(await exited).toEqual([0, null]);
});
