import { once } from "node:events";
import { copyFileSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { connect } from "node:tls";
import { expect, test } from "vitest";
import { certificate } from "./support/certificate.ts";
import { startCluster } from "./support/cluster.ts";
import { metric, runCovey } from "./support/covey.ts";
import { act, ask, hash, mediaUrl, noise, watch } from "./support/http.ts";

const FILES = { "pinned.bin": noise(300_000, "a"), "watched.bin": noise(300_000, "b") };
const [TOKEN, NEW_TOKEN] = ["token-0123456789abcdef", "token-fedcba9876543210"];

async function originAlone(origin = {}) {
  const cluster = await startCluster(FILES, { members: 0, origin });
  await cluster.headProcesses.pop().stop();
  return cluster;
}

test("a site in one process grows to two machines on a real bus, and fetches nothing again", async () => {
  const cluster = await originAlone();
  const common = { origin: cluster.origin.grpc, period: "300ms", cluster: "site" };
  const first = await cluster.run(["up"], { ...common, "data-dir": cluster.dataDir("first") });
  const placed = async (site) =>
    (await (await fetch(`${site.addresses.head.admin}/api/placement`)).json()).titles ?? [];
  expect(first.addresses.members.map(({ id }) => id)).toEqual(["m1"]);
  await watch(first.addresses.members[0], "watched.bin");
  await act(first.addresses.head, "pin", { path: "pinned.bin" });
  const known = [
    expect.objectContaining({ path: "pinned.bin", pinned: true, holders: expect.arrayContaining(["m1"]) }),
    expect.objectContaining({ path: "watched.bin", viewings: 1 }),
  ];
  await expect.poll(() => placed(first)).toEqual(expect.arrayContaining(known));

  await first.stop();
  const bus = { nats: cluster.nats.url, redis: cluster.redis.url };
  await first.start(bus);
  await expect.poll(() => existsSync(join(cluster.dataDir("first"), "head.json.moved"))).toBe(true);
  const second = await cluster.run(["up"], { ...common, ...bus, "data-dir": cluster.dataDir("second") });
  await expect.poll(() => metric(first.addresses.head, "covey_members")).toBe(2);
  await expect.poll(() => placed(second)).toEqual(expect.arrayContaining(known));
  for (const [path, bytes] of Object.entries(FILES))
    expect(hash(await watch(second.addresses.members[0], path))).toBe(hash(bytes));
  expect(await cluster.originSent()).toBe(600_000);

  await first.stop();
  await expect.poll(async () => (await placed(second)).find(({ pinned }) => pinned)?.path).toBe("pinned.bin");
});

test("SIGHUP renews certificates and keys, and a bad reload changes nothing", async () => {
  const [old, renewed] = [certificate(), certificate()];
  const live = certificate();
  const install = ({ cert, key }) => [copyFileSync(cert, live.cert), copyFileSync(key, live.key)];
  install(old);
  const grpc = { "grpc-cert": live.cert, "grpc-key": live.key, "grpc-ca": live.cert };
  const cluster = await originAlone(grpc);
  const config = join(cluster.folder, "covey.yaml");
  const write = (key, more = "") => writeFileSync(config, `url-key: ${key}\nadmin-token: ${key}\n${more}`);
  write(TOKEN);
  const flags = { config, origin: cluster.origin.grpc, "tls-cert": live.cert, "tls-key": live.key, ...grpc };
  const site = await cluster.run(["up"], { ...flags, "data-dir": cluster.dataDir("site") });
  const { members, head } = site.addresses;
  const reload = async (service, words) => {
    service.log = "";
    process.kill(service.child.pid, "SIGHUP");
    await expect.poll(() => service.log).toContain(words);
  };
  const statuses = async (key, { cert }, path = "watched.bin") => {
    const { http } = JSON.parse((await runCovey(["sign", path, "--url-key", key, "--json"])).stdout);
    const viewer = await ask(members[0].http + http, {}, "GET", cert);
    const operator = await ask(`${head.admin}/api/placement`, { authorization: `Bearer ${key}` }, "GET", cert);
    return [viewer.status, operator.status];
  };

  write(NEW_TOKEN);
  copyFileSync(renewed.cert, live.cert);
  await reload(site, "are not a certificate and its key");
  expect(await statuses(TOKEN, old)).toEqual([200, 200]);

  install(renewed);
  write(NEW_TOKEN, "cache-size: 2GiB");
  await reload(site, '["--cache-size"],"msg":"these changes take a restart"');
  expect(site.log).not.toContain(NEW_TOKEN);
  expect(await statuses(TOKEN, renewed)).toEqual([403, 401]);
  const socket = connect({
    host: "127.0.0.1",
    port: Number(new URL(members[0].rtsp).port),
    ca: readFileSync(renewed.cert),
  });
  await once(socket, "secureConnect");
  socket.destroy();

  // A restarted origin knows only the new authority, so the site must show and trust that too.
  await cluster.originProcess.stop();
  await cluster.originProcess.start();
  await expect.poll(() => statuses(NEW_TOKEN, renewed, "pinned.bin")).toEqual([200, 200]);
  install(old);
  await reload(cluster.originProcess, "settings reloaded");
  await site.stop();
  await site.start({ "data-dir": cluster.dataDir("other") });
  expect((await ask(`${site.addresses.members[0].admin}/readyz`, {}, "GET", old.cert)).status).toBe(200);
});

test("the sample settings file names a library, and the README's head takes admin actions", async () => {
  const cluster = await originAlone();
  const config = join(cluster.folder, "covey.yaml");
  const sample = readFileSync("deploy/systemd/covey.yaml", "utf8");
  writeFileSync(config, sample.replace("# library: /srv/videos", `library: ${cluster.library}`));
  const site = await cluster.run(["up"], {
    config,
    host: "127.0.0.1",
    members: 1,
    "data-dir": cluster.dataDir("site"),
  });
  expect((await ask(mediaUrl(site.addresses.members[0], "pinned.bin"))).status).toBe(200);
  expect((await runCovey(["up", cluster.library, "--origin", cluster.origin.grpc])).stderr).toContain("not both");
  expect((await runCovey(["up", "--nats", cluster.nats.url])).stderr).toContain("--nats and --redis go together");
  expect(/^covey head .*--host.*$/m.exec(readFileSync("README.md", "utf8"))[0]).toContain("--admin-token");
});
