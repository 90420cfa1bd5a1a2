import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const hasEngine = spawnSync("docker", ["info"], { timeout: 20_000 }).status === 0;

const isOffline = Boolean(process.env.COVEY_TEST_LOCAL_IMAGES);
/** Named as the Compose file's variables are. */
export const IMAGES = {
  IMAGE: "covey-test/covey",
  BASE_IMAGE: isOffline ? "covey-test/base" : "node:24-slim",
  BUILD_IMAGE: isOffline ? "covey-test/build" : "node:24-slim",
  NATS_IMAGE: isOffline ? "covey-test/base" : "nats:2.10-alpine",
  REDIS_IMAGE: isOffline ? "covey-test/base" : "redis:7.2-alpine",
  PROMETHEUS_IMAGE: isOffline ? "covey-test/prometheus" : "prom/prometheus:v2.53.0",
};

const shell = (script: string, ...args: string[]) =>
  execFileSync("bash", ["-ec", `set -o pipefail; ${script}`, "-", ...args], {
    cwd: ROOT,
    encoding: "utf8",
    stdio: "pipe",
  });

/** Builds the product's image from source. */
export function buildImages() {
  if (isOffline) importStandIns();
  const { IMAGE, BASE_IMAGE, BUILD_IMAGE } = IMAGES;
  shell(
    `docker build -f deploy/Dockerfile -t ${IMAGE} --build-arg BASE_IMAGE=${BASE_IMAGE} --build-arg BUILD_IMAGE=${BUILD_IMAGE} . >&2`,
  );
}

/** Stand-ins for the official images, from this machine's programs. The build's one has our packages installed. */
function importStandIns() {
  const root = mkdtempSync(join(tmpdir(), "covey-image-"));
  try {
    for (const folder of ["bin", "etc", "tmp", "usr"]) mkdirSync(join(root, folder));
    symlinkSync("../bin", join(root, "usr/bin"));
    writeFileSync(join(root, "etc/passwd"), "root:x:0:0::/:/bin/sh\n");
    for (const name of ["node", "busybox", "nats-server", "redis-server", "redis-cli", "prometheus"]) {
      const program = shell(`command -v ${name}`).trim();
      cpSync(realpathSync(program), join(root, "bin", basename(program)));
      for (const library of shell('ldd "$1" || true', program).match(/\/\S+(?= \()/g) ?? [])
        cpSync(realpathSync(library), join(root, library));
    }
    // Native add-ons still ask for these, though their contents have moved into libc.
    shell('cp -L --parents /lib/*/lib{rt.so.1,dl.so.2,pthread.so.0} "$1"', root);
    for (const applet of ["sh", "env", "sed", "dirname", "uname", "mkdir", "chown", "wget"])
      symlinkSync("busybox", join(root, "bin", applet));
    shell(
      `chmod 755 "$1"; chmod 1777 "$1/tmp"; tar -C "$1" -c . | docker import -c 'ENV PATH=/bin' - ${IMAGES.BASE_IMAGE}`,
      root,
    );
  } finally {
    rmSync(root, { recursive: true });
  }
  const derive = (image: string, lines: string) =>
    shell(`printf '%s\\n' "$1" | docker build -t ${image} -`, `FROM ${IMAGES.BASE_IMAGE}\n${lines}`);
  derive(IMAGES.PROMETHEUS_IMAGE, 'ENTRYPOINT ["prometheus"]');

  const workspaces = ["packages", "services"].flatMap((group) =>
    readdirSync(join(ROOT, group)).map((name) => `${group}/${name}`),
  );
  const installed = [".", "proto", ...workspaces].map((folder) => `${folder}/node_modules`);
  const holder = shell(`docker create ${IMAGES.BASE_IMAGE} sh`).trim();
  const unused = [".cache", "@biomejs+*", "@grafana+*", "kubernetes-*", "@kubernetes-*", "@typescript+*"]
    .map((name) => `--exclude='${name}'`)
    .join(" ");
  // Status 1 says that a file's change time moved, as it does whenever pnpm links the file into another project.
  const pack = `{ tar -c --ignore-failed-read ${unused} --transform 's,^,src/,S' "$@" || [ $? = 1 ]; }`;
  shell(`${pack} | docker cp - ${holder}:/`, ...installed);
  shell(`docker commit ${holder} ${IMAGES.BUILD_IMAGE} && docker rm ${holder}`);
}
