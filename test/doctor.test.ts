import { expect, onTestFinished, test } from "vitest";
import { startCluster } from "./support/cluster.ts";
import { COVEY, runCovey, runProgram, Service } from "./support/covey.ts";
import { scratchFolder } from "./support/scratch.ts";
import { freePort } from "./support/servers.ts";
import { withoutKoffi } from "./support/without-koffi.ts";

async function doctor(head: string, flags: string[], before = "", script = COVEY) {
  const command = [
    process.execPath,
    script,
    "doctor",
    "--json",
    "--head",
    head,
    "--data-dir",
    scratchFolder(),
    ...flags,
  ];
  const { status, stdout } = await runProgram("sh", ["-c", `${before} exec "$@"`, "-", ...command]);
  const findings: { check: string; level: string; found: string }[] = JSON.parse(stdout).findings;
  return { status, said: findings.map(({ check, level, found }) => `${level} ${check}: ${found}`).join("\n") };
}

test("a sound site has no problem", async () => {
  const up = await Service.start<{ head: { admin: string } }>(["up"], { members: 1, "data-dir": scratchFolder() });
  onTestFinished(async () => void (await up.stop("SIGKILL")));
  await expect.poll(async () => (await doctor(up.addresses.head.admin, [])).said).toMatch(/^ok member /m);
  const { status, stdout } = await runCovey([
    "doctor",
    "--head",
    up.addresses.head.admin,
    "--data-dir",
    scratchFolder(),
  ]);
  expect(stdout).toMatch(/^ok +admin port: it takes actions from this machine only/m);
  expect(status).toBe(0);
});

test.runIf(process.platform === "linux")("a machine's faults are found before anything runs on it", async () => {
  const head = `http://127.0.0.1:${await freePort()}`;
  const { status, said } = await doctor(head, ["--cache-size", "1000TiB"], "ulimit -n 512;", withoutKoffi());
  for (const line of ["warning koffi", "warning open files: the limit is 512", "problem disk", "warning head"])
    expect(said).toContain(line);
  expect(status).toBe(1);
});

test("a wrong token, and an advertised address that does not answer, are problems", async () => {
  const dead = `127.0.0.1:${await freePort()}`;
  const { head } = await startCluster(
    {},
    { members: 1, head: { "admin-token": "the-right-token-0123" }, member: { "advertise-rtsp": `rtsp://${dead}` } },
  );
  const { said } = await doctor(head.admin, ["--admin-token", "the-wrong-token-0123"]);
  expect(said).toContain("problem admin port: the admin token is wrong");
  expect(said).toContain(`it advertises ${dead}, which does not answer`);
});
