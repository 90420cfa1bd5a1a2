import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { definitionsFor, flagName, resolveSettings, variableName } from "@covey/settings";
import { expect, onTestFinished, test } from "vitest";
import { parse, stringify } from "yaml";
import { runProgram, Service } from "./support/covey.ts";
import { ask } from "./support/http.ts";
import { kustomize, launch, MANIFESTS, validate } from "./support/kubernetes.ts";
import { scratchFolder } from "./support/scratch.ts";
import { startServer } from "./support/servers.ts";

const SECRETS = { "admin-password": "0123456789abcdef0123", "nats-password": "0a1b2c", "redis-password": "3d4e5f" };
const POD = { "metadata.name": "covey-member-1", "status.podIP": "10.0.0.7", "status.hostIP": "192.0.2.9" };
const COMMANDS = ["origin", "head", "member"] as const;

const find = (objects, kinds: string, name: string) =>
  objects.find((object) => kinds.split("|").includes(object.kind) && object.metadata.name === name);

function workload(objects, name: string) {
  const { spec } = find(objects, "Deployment|StatefulSet", `covey-${name}`);
  const [container] = spec.template.spec.containers;
  const ports = Object.fromEntries(container.ports.map((port) => [port.name, port.containerPort]));
  return {
    spec,
    ...spec.template.metadata,
    pod: spec.template.spec,
    container,
    ports,
    ...launch(container, objects, POD),
  };
}

/** Refuses a flag or a COVEY_* variable that the command does not have. */
function settingsOf(objects, command: (typeof COMMANDS)[number]) {
  const { args, env } = workload(objects, command);
  const keys = definitionsFor(command).map(([key]) => key);
  const options = Object.fromEntries(keys.map((key) => [flagName(key), { type: "string" as const }]));
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  expect(positionals[0]).toBe(command);
  for (const name of Object.keys(env).filter((name) => name.startsWith("COVEY_"))) {
    expect(keys.map(variableName)).toContain(name);
  }
  const flags = Object.fromEntries(keys.map((key) => [key, values[flagName(key)]]));
  return { ...resolveSettings(command, flags, env), library: positionals[1] };
}

test("every object fits the Kubernetes API's schema, with no unknown field", async () => {
  const objects = await kustomize(SECRETS);
  expect(objects).toHaveLength(17);
  for (const object of objects) validate(object);

  const { container } = workload(objects, "member");
  const members = find(objects, "StatefulSet", "covey-member");
  container.ports[0].hostport = 8080;
  expect(() => validate(members)).toThrow(/unknown fields: \S+ports.0.hostport$/);
  container.ports[0].containerPort = "8080";
  expect(() => validate(members)).toThrow("containerPort");
});

test("there is no default password", async () => {
  await expect(kustomize({})).rejects.toThrow("-password");
});

test("every pod is confined, bounded and probed, and its Service and budget select it", async () => {
  const objects = await kustomize(SECRETS);
  for (const name of [...COMMANDS, "nats", "redis"]) {
    const { spec, labels, pod, container, ports } = workload(objects, name);
    expect(pod).toMatchObject({ enableServiceLinks: false, securityContext: { runAsNonRoot: true, runAsUser: 1000 } });
    expect(container).toMatchObject({
      securityContext: { allowPrivilegeEscalation: false, readOnlyRootFilesystem: true },
      resources: { requests: { cpu: expect.any(String) }, limits: { memory: expect.any(String) } },
    });
    for (const probe of [container.livenessProbe, container.readinessProbe]) {
      expect(ports).toHaveProperty((probe.httpGet ?? probe.tcpSocket).port);
    }
    const volumes = [...(pod.volumes ?? []), ...(spec.volumeClaimTemplates ?? []).map((claim) => claim.metadata)];
    expect((container.volumeMounts ?? []).map((mount) => mount.name)).toEqual(volumes.map((volume) => volume.name));

    const service = find(objects, "Service", `covey-${name}`).spec;
    expect([spec.selector.matchLabels, service.selector]).toEqual([labels, labels]);
    for (const { port, targetPort } of service.ports) expect(ports[targetPort]).toBe(port);
    if (spec.replicas > 1) {
      expect(find(objects, "PodDisruptionBudget", `covey-${name}`).spec.selector.matchLabels).toEqual(labels);
    }
  }
});

test("each service's settings agree with the ports, volumes and Services around it", async () => {
  const objects = await kustomize(SECRETS);
  const address = (name: string) => `${name}:${find(objects, "Service", name).spec.ports[0].port}`;
  const [origin, head, member] = COMMANDS.map((command) => {
    const settings = settingsOf(objects, command);
    const { ports, container } = workload(objects, command);
    expect(settings).toMatchObject({ host: "0.0.0.0", advertise: "10.0.0.7" });
    expect(ports).toMatchObject({ grpc: settings.grpcPort, admin: settings.adminPort });
    expect(settings.nats.map((url) => url.host)).toEqual([address("covey-nats")]);
    expect([container.livenessProbe.httpGet.path, container.readinessProbe.httpGet.path]).toEqual([
      "/healthz",
      "/readyz",
    ]);
    return settings;
  });
  const originMounts = workload(objects, "origin").container.volumeMounts.map((mount) => mount.mountPath);
  expect([origin.library, origin.dataDir]).toEqual(originMounts);
  expect(head.redis.host).toBe(address("covey-redis"));

  const { spec, container, ports } = workload(objects, "member");
  const dataDir = container.volumeMounts[0].mountPath;
  expect(member).toMatchObject({ id: "covey-member-1", origin: address("covey-origin"), dataDir });
  const [, gibibytes] = /^(\d+)Gi$/.exec(spec.volumeClaimTemplates[0].spec.resources.requests.storage) ?? [];
  expect(member.cacheSize).toBeLessThan(Number(gibibytes) * 2 ** 30);

  const onNode = Object.fromEntries(container.ports.map((port) => [port.name, port.hostPort]));
  const rtp = { rtp: member.rtpPort, rtcp: member.rtpPort + 1 };
  expect(ports).toMatchObject({ http: member.httpPort, rtsp: member.rtspPort, ...rtp });
  expect(onNode).toMatchObject(rtp);
  expect(member.advertiseHttp.origin).toBe(`http://192.0.2.9:${onNode.http}`);
  expect(member.advertiseRtsp.href).toBe(`rtsp://192.0.2.9:${onNode.rtsp}`);
});

test("a head's URLs let it into a NATS and a Redis that have the manifests' arguments", async () => {
  const objects = await kustomize(SECRETS);
  const start = async (name: string, url: URL, local: (port: number) => string[]) => {
    const { container, args } = workload(objects, name);
    const moved = args.map((arg) => (arg === container.volumeMounts?.[0].mountPath ? scratchFolder() : arg));
    const server = await startServer(container.command[0], name, (port) => [...moved, ...local(port)]);
    onTestFinished(async () => void (await server.stop("SIGKILL")));
    return url.href.replace(url.host, `127.0.0.1:${server.port}`);
  };
  const { nats, redis } = settingsOf(objects, "head");
  const head = await Service.start(["head"], {
    nats: await start("nats", nats[0], (port) => ["-a", "127.0.0.1", "-p", `${port}`, "--http_port", "0"]),
    redis: await start("redis", redis, (port) => ["--bind", "127.0.0.1", "--port", `${port}`]),
  });
  onTestFinished(() => void head.stop("SIGKILL"));
  await expect.poll(async () => (await ask(`${head.addresses.admin}/readyz`)).status).toBe(200);
});

test("Prometheus accepts the scrape jobs, and each keeps one service's admin port", async () => {
  const jobs = parse(readFileSync(join(MANIFESTS, "prometheus-scrape.yaml"), "utf8")).scrape_configs;
  // Debian builds Prometheus without Kubernetes discovery.
  const file = join(scratchFolder(), "prometheus.yaml");
  writeFileSync(file, stringify({ scrape_configs: jobs.map((job) => ({ ...job, kubernetes_sd_configs: undefined })) }));
  expect(await runProgram("promtool", ["check", "config", file])).toMatchObject({ status: 0 });

  const objects = await kustomize(SECRETS);
  for (const command of COMMANDS) {
    const { labels, annotations, ports } = workload(objects, command);
    const job = jobs.find((job) => job.job_name === `covey-${command}`);
    expect(job.relabel_configs[0].regex).toBe(`${labels["app.kubernetes.io/name"]};admin`);
    expect(annotations["prometheus.io/port"]).toBe(`${ports.admin}`);
  }
});
