import { once } from "node:events";
import { connect } from "node:net";
import type { ClusterView, MemberView } from "@covey/console";
import { isLoopback } from "@covey/net";
import { messageOf } from "@covey/runtime";
import { askHead, HeadRefusal, type HeadSettings } from "../ask-head.ts";
import { type Finding, ok, problem, warning } from "./finding.ts";

const TIMEOUT_MS = 5000;
const MAX_SKEW_MS = 5000;

export async function checkCluster(settings: HeadSettings): Promise<Finding[]> {
  let cluster: ClusterView;
  try {
    cluster = await askHead<ClusterView>(settings, "cluster", undefined, TIMEOUT_MS);
  } catch (error) {
    // A machine may be checked before anything runs on it.
    const level = error instanceof HeadRefusal ? problem : warning;
    const remedy = "Start the site or read the head's log, and check --head and --admin-token.";
    return [level("head", `the cluster was not checked: ${messageOf(error)}`, remedy)];
  }
  const { members } = cluster;
  const hosts = [settings.head, ...members.map(({ admin }) => new URL(admin))].map(({ hostname }) => hostname);
  const isNetworked = !hosts.every(isLoopback);
  const cutOff = cluster.origin?.unreachableFrom ?? [];
  const findings = await Promise.all([
    adminPort(settings, isNetworked),
    health("head", settings.head.href.replace(/\/$/, "")),
    ...members.map((member) => addresses(member, isNetworked)),
  ]);
  if (members.length === 0)
    findings.push(problem("members", "none is up", "Start one, with the head's --nats and --cluster."));
  if (cutOff.length > 0) {
    const remedy = "Check the uplink, that the origin runs, and the members' --origin.";
    findings.push(problem("origin", `it is unreachable from ${cutOff.join(", ")}`, remedy));
  }
  return findings;
}

async function addresses({ id, http, rtsp, admin }: MemberView, isNetworked: boolean): Promise<Finding> {
  const check = `member ${id}`;
  for (const url of [http, rtsp].map((text) => new URL(text))) {
    if (isNetworked && isLoopback(url.hostname)) {
      const remedy = "Give it --host 0.0.0.0, and --advertise with a name that players know.";
      return problem(check, `it advertises ${url.host}, which no other machine can reach`, remedy);
    }
    const failure = await whyUnreachable(url);
    const remedy = "Open the port in the firewall, or correct its --advertise, --advertise-http or --advertise-rtsp.";
    if (failure) return problem(check, `it advertises ${url.host}, which does not answer: ${failure}`, remedy);
  }
  return health(check, admin);
}

async function whyUnreachable({ hostname, port, protocol }: URL): Promise<string | undefined> {
  const usual = { "https:": 443, "rtsp:": 554, "rtsps:": 322 }[protocol] ?? 80;
  const socket = connect(Number(port || usual), hostname.replace(/^\[|\]$/g, "")).on("error", () => {});
  try {
    await once(socket, "connect", { signal: AbortSignal.timeout(TIMEOUT_MS) });
    return undefined;
  } catch (error) {
    return (error as Error).name === "AbortError" ? "timed out" : messageOf(error);
  } finally {
    socket.destroy();
  }
}

/** Whether a service is ready, and whether its clock agrees with this machine's. */
async function health(check: string, admin: string): Promise<Finding> {
  try {
    const response = await fetch(`${admin}/readyz`, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    const skewMs = Math.abs(Date.parse(response.headers.get("date") ?? "") - Date.now());
    const reason = (await response.text()).trim().slice(0, 200);
    if (skewMs > MAX_SKEW_MS) {
      const found = `its clock is ${Math.round(skewMs / 1000)} s from this machine's`;
      return problem(check, found, "Run `timedatectl set-ntp true` on both.");
    }
    if (response.ok) return ok(check, "it answers and is ready");
    return warning(check, `it is not ready: ${reason}`, "Start what it waits for, or end a drain with --undo.");
  } catch (error) {
    const remedy = "Check its --advertise and the firewall. For a private authority, set NODE_EXTRA_CA_CERTS.";
    return warning(check, `${admin} does not answer: ${messageOf((error as Error).cause ?? error)}`, remedy);
  }
}

async function adminPort(settings: HeadSettings, isNetworked: boolean): Promise<Finding> {
  const check = "admin port";
  const setToken = "Give the head and the commands the same --admin-token.";
  const stranger = await statusOfAction({ ...settings, adminToken: undefined });
  if (stranger === 403) return problem(check, "the head has no token, so it refuses every admin action", setToken);
  if (stranger === 415) {
    return isLoopback(settings.head.hostname)
      ? ok(check, "it takes actions from this machine only")
      : problem(check, `anyone who reaches ${settings.head.host} can steer the cluster`, setToken);
  }
  if (stranger !== 401) return warning(check, "it answers as no head does", "Name the head itself in --head.");
  if (settings.adminToken && (await statusOfAction(settings)) === 401)
    return problem(check, "the admin token is wrong", setToken);
  if (!isNetworked || settings.head.protocol === "https:") return ok(check, "actions need the token");
  const remedy = "Let only operators through the firewall to the admin ports, or set --tls-cert and --tls-key.";
  return warning(check, "it is on the network without TLS, so the token and the metrics can be read", remedy);
}

/** The head checks the caller first and then the body's type. This has the wrong type, so it can change nothing. */
function statusOfAction(settings: HeadSettings): Promise<number | undefined> {
  return askHead(settings, "undrain", new Uint8Array(), TIMEOUT_MS).then(
    () => undefined,
    (error) => (error instanceof HeadRefusal ? error.status : undefined),
  );
}
