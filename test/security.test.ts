import { once } from "node:events";
import { readFileSync } from "node:fs";
import { request } from "node:http";
import { connect } from "node:net";
import { signedPrefix } from "@covey/net";
import { authorization } from "@covey/rtsp";
import { test } from "vitest";
import { openPage } from "./support/browser.ts";
import { certificate } from "./support/certificate.ts";
import { startCluster, startUp } from "./support/cluster.ts";
import { metric, runCovey, runProgram, startWithin } from "./support/covey.ts";
import { clip, expectSameFilm, play, playRtsp } from "./support/ffmpeg.ts";
import { act, ask, hlsUrl, mediaUrl, noise, rtspUrl, sendRaw, watch } from "./support/http.ts";
import { Namespace, namespaceTest } from "./support/namespaces.ts";
import { RtspClient } from "./support/rtsp-client.ts";
import { expect, overlapTests } from "./support/running-test.ts";
import { scratchFolder } from "./support/scratch.ts";
import { startServer } from "./support/servers.ts";
import { warm } from "./support/warm.ts";

overlapTests(3);

const [TOKEN, KEY] = ["token-0123456789abcdef", "key-0123456789abcdef"];

test.concurrent("too many requests, too large a head or body, and a silent client are each turned away", async () => {
  const {
    members: [member],
  } = await startUp({ "a.bin": noise(9), "page.html": Buffer.from("<p>") }, { members: 1, "request-rate": 2 });
  const silent = once(connect(Number(new URL(member.http).port), "127.0.0.1").resume(), "close");
  expect((await ask(mediaUrl(member, "page.html"))).headers["content-security-policy"]).toContain("sandbox");
  expect(await sendRaw(member.http, `GET / HTTP/1.1\r\nHost: a\r\nX: ${"x".repeat(17_000)}\r\n\r\n`)).toContain("431");
  expect((await fetch(`${member.http}/api/search`, { method: "POST", body: Buffer.alloc(270_000) })).status).toBe(413);
  await expect.poll(async () => (await ask(mediaUrl(member, "a.bin"))).status, { interval: 1 }).toBe(429);
  await silent;
  expect(await watch(member, "a.bin")).toHaveLength(9);
});

test.concurrent("with TLS and credentials on every link, titles play, and a stranger's service is kept out", async () => {
  const [{ cert, key }, stranger, film] = [certificate(), certificate(), clip({ seconds: 2 })];
  const cluster = await startCluster({ "film.mp4": film }, { members: 0 });
  await cluster.headProcesses.pop()?.stop();
  const nats = await startServer("nats-server", "tls", (port) => [
    "-a",
    "127.0.0.1",
    "-p",
    `${port}`,
    "--tls",
    "--tlscert",
    cert,
    "--tlskey",
    key,
    "--user",
    "covey",
    "--pass",
    "nats-secret",
  ]);
  const redisTls = [
    "--tls-cert-file",
    cert,
    "--tls-key-file",
    key,
    "--tls-auth-clients",
    "no",
    "--requirepass",
    "redis-secret",
  ];
  const redis = await startServer("redis-server", "rediss", (port) => [
    "--bind",
    "127.0.0.1",
    "--port",
    "0",
    "--tls-port",
    `${port}`,
    "--save",
    "",
    ...redisTls,
  ]);
  cluster.defer(() => Promise.all([nats.stop("SIGKILL"), redis.stop("SIGKILL")]));

  const mutual = { "grpc-cert": cert, "grpc-key": key, "grpc-ca": cert };
  const flags = { ...mutual, nats: nats.url.replace("//", "//covey:nats-secret@"), "nats-ca": cert };
  await cluster.originProcess.stop();
  await cluster.originProcess.start(flags);
  await cluster.addHead({
    ...flags,
    period: "300ms",
    redis: redis.url.replace("//", "//:redis-secret@"),
    "redis-ca": cert,
  });
  for (const id of ["m1", "m2"]) await cluster.addMember(id, { ...flags, "tls-cert": cert, "tls-key": key });

  const [member] = cluster.members;
  expect([member.http, member.rtsp, member.admin].map((url) => url.split(":")[0])).toEqual(["https", "rtsps", "https"]);
  const original = await play(film);
  for (const url of [mediaUrl(member, "film.mp4"), hlsUrl(member, "film.mp4")])
    expectSameFilm(await play(url, ["-tls_verify", "1", "-ca_file", cert]), original);
  expectSameFilm(await play(rtspUrl(member, "film.mp4")), original);
  await expect.poll(async () => (await cluster.placed("film.mp4"))?.holders).toEqual(["m1", "m2"]);
  expect(await cluster.originSent()).toBe(readFileSync(film).length);

  for (const [id, proof] of Object.entries({
    plain: {},
    forged: { ...mutual, "grpc-cert": stranger.cert, "grpc-key": stranger.key },
  })) {
    const { addresses } = await cluster.addMember(id, { ...proof, cluster: id });
    expect((await ask(mediaUrl(addresses, "film.mp4"))).status).toBe(502);
  }
  expect(cluster.log).not.toMatch(/-secret|PRIVATE KEY/);
  expect(
    await runCovey(["up", "--tls-cert", cert, "--tls-key", stranger.key, "--any-port", "--data-dir", scratchFolder()]),
  ).toMatchObject({ status: 2, stderr: expect.stringContaining("--tls-key") });
});

test.concurrent("admin actions need the token, on a standby too, and the console asks for it", async () => {
  const head = { "admin-token": TOKEN };
  const cluster = await startCluster({ "film.mp4": clip({ seconds: 1 }) }, { members: 1, head });
  await expect.poll(() => metric(cluster.head, "covey_head_leader")).toBe(1);
  const standby = (await cluster.addHead(head)).addresses;
  for (const action of ["pin", "unpin", "prefetch", "purge", "drain", "undrain"]) {
    for (const headers of [{}, { authorization: `Bearer ${TOKEN}x` }])
      expect((await act(standby, action, { path: "film.mp4" }, headers)).status).toBe(401);
  }
  expect((await runCovey(["pin", "film.mp4", "--head", standby.admin], { COVEY_ADMIN_TOKEN: TOKEN })).status).toBe(0);

  const page = await openPage();
  await page.goto(`${cluster.head.admin}/#cluster`);
  await page.getByRole("button", { name: "Unpin" }).click();
  await page.getByLabel("admin token").fill(TOKEN);
  await page.keyboard.press("Enter");
  await page.getByRole("button", { name: "Unpin" }).click();
  await page.getByText("Unpinned film.mp4").waitFor();
  expect(cluster.log).not.toContain(TOKEN);
  expect((await runCovey(["up", "--admin-token", "short-secret"])).stderr).not.toContain("short-secret");
});

test.concurrent("without a token, another site's page cannot act on a head on loopback", async () => {
  const { head } = await startUp({ "a.bin": noise(9) }, { members: 1 });
  const post = async (headers: object) => {
    const sent = request(`${head.admin}/api/pin`, {
      method: "POST",
      headers: { "content-type": "application/json", ...headers },
    }).end('{"path":"a.bin"}');
    return (await once(sent, "response"))[0].resume().statusCode;
  };
  expect(
    await Promise.all(
      [
        { "content-type": "text/plain" },
        { origin: "https://other.example" },
        { host: "rebound.example" },
        { origin: head.admin },
      ].map(post),
    ),
  ).toEqual([415, 403, 403, 200]);
});

namespaceTest.concurrent("a head beyond loopback with no token refuses admin actions, and says why", async () => {
  const island = new Namespace();
  const flags = { host: "0.0.0.0", advertise: "127.0.0.1", members: 1, "data-dir": scratchFolder() };
  const { addresses } = await startWithin<{ head: { admin: string } }>(island, ["up"], flags);
  const [program, ...prefix] = island.prefix;
  const { stdout } = await runProgram(program, [
    ...prefix,
    "curl",
    "-s",
    "--noproxy",
    "*",
    "--json",
    '{"path":"test-card.mp4"}',
    `${addresses.head.admin}/api/purge`,
  ]);
  expect(stdout).toMatch(/listens on 0.0.0.0 and has no --admin-token/);
});

test.concurrent("a signed URL opens one title until it expires, through redirects and for every segment", async () => {
  const film = clip({ seconds: 2 });
  const cluster = await startUp(
    { "a b.mp4": film, "other.mp4": film },
    { "url-key": `new-${KEY},${KEY}`, "log-level": "debug" },
  );
  const signed = JSON.parse((await runCovey(["sign", "a b.mp4", "--url-key", KEY, "--json"])).stdout);
  const member = await warm(cluster, "a b.mp4", signed.http.split("/media/")[0]);
  expect((await ask(member.http + signed.http)).status).toBe(302);
  const viewings = await Promise.all(
    [member.http + signed.http, member.http + signed.hls, member.rtsp + signed.rtsp].map((url) => play(url)),
  );
  for (const viewing of viewings) expectSameFilm(viewing, await play(film));

  const segment = `/hls/a%20b.mp4/${(await (await fetch(member.http + signed.hls)).text()).match(/^v-.*\//m)?.[0]}0.m4s`;
  const [good, expired, forged] = [
    signedPrefix(KEY, "a b.mp4", Date.now() + 60_000),
    signedPrefix(KEY, "a b.mp4", Date.now() - 2000),
    signedPrefix("another", "a b.mp4", Date.now() + 60_000),
  ];
  expect((await ask(member.http + good + segment)).status).toBe(200);
  const ownPaths = ["/media/a%20b.mp4", segment, "/receive/a%20b.mp4", "/api/description/a%20b.mp4"];
  const refused = [
    ...["", expired, forged].flatMap((prefix) => ownPaths.map((path) => prefix + path)),
    `${good}/media/other.mp4`,
    `${good}/media/none.mp4`,
    `${good}/api/search`,
  ];
  for (const path of refused) expect([path, (await ask(member.http + path)).status]).toEqual([path, 403]);
  for (const path of ["/a%20b.mp4", `${good}/other.mp4`, `${expired}/a%20b.mp4`, "/?q=other"]) {
    for (const method of ["DESCRIBE", "SETUP"])
      expect((await new RtspClient(member.rtsp + path).ask(method)).status).toBe(403);
  }
  const { results } = await (await fetch(`${cluster.head.admin}/api/search?q=other`)).json();
  expect((await fetch(results[0].http)).status).toBe(200);
  expect(cluster.log).not.toMatch(/signed\/|key-0/);
});

test.concurrent("RTSP Digest lets users in, through a redirect too, and an answer opens no other title or connection", async () => {
  const film = clip({ seconds: 1 });
  const cluster = await startUp({ "a.mp4": film, "b.mp4": film }, { "rtsp-user": "ada:pass word", "url-key": KEY });
  const member = await warm(cluster, "a.mp4", signedPrefix(KEY, "a.mp4", Date.now() + 60_000));
  const url = rtspUrl(member, "a.mp4");
  expectSameFilm(await playRtsp(url.replace("//", "//ada:pass%20word@"), "tcp"), await play(film));
  await expect(playRtsp(url.replace("//", "//ada:wrong@"), "tcp")).rejects.toThrow("401");

  const client = new RtspClient(url);
  const challenge = (await client.ask("DESCRIBE")).headers["www-authenticate"];
  const headers = {
    Transport: "RTP/AVP/TCP",
    Authorization: authorization(
      challenge,
      { username: "ada", password: "pass word" },
      { method: "SETUP", uri: url, count: 1, cnonce: "" },
    ),
  };
  expect((await client.ask("SETUP", headers, `${rtspUrl(member, "b.mp4")}/trackID=1`)).status).toBe(401);
  expect((await new RtspClient(url).ask("SETUP", headers, `${url}/trackID=1`)).status).toBe(401);
  expect((await client.ask("SETUP", headers, `${url}/trackID=1`)).status).toBe(200);
});

test.concurrent("at capacity a member redirects new viewers, and then refuses them", async () => {
  const cluster = await startUp({ "a.mp4": clip() }, { members: 2, "max-viewers": 1 });
  const [first, second] = cluster.members;
  await new RtspClient(`${rtspUrl(first, "a.mp4")}?via=test`).setUp();
  expect((await ask(mediaUrl(first, "a.mp4"))).headers.location).toContain(second.http);
  await new RtspClient(`${rtspUrl(second, "a.mp4")}?via=test`).setUp();
  await expect
    .poll(() => ask(mediaUrl(first, "a.mp4")))
    .toMatchObject({ status: 503, headers: { "retry-after": "5" } });
  expect((await new RtspClient(rtspUrl(first, "a.mp4")).ask("DESCRIBE")).status).toBe(453);
  expect((await ask(mediaUrl(first, "a.mp4"), { range: "bytes=30000-" })).status).toBe(206);
});
