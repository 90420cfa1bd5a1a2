import type { Settings } from "@covey/settings";
import { checkCluster } from "../doctor/cluster.ts";
import { checkDisk } from "../doctor/disk.ts";
import type { Finding } from "../doctor/finding.ts";
import { checkMachine } from "../doctor/machine.ts";
import { print, printable } from "../output/text.ts";

export async function doctor(settings: Settings<"doctor">): Promise<void> {
  const findings = [
    ...(await checkMachine()),
    checkDisk(settings.dataDir, settings.members * (settings.cacheSize ?? 0)),
    ...(await checkCluster(settings)),
  ];
  print(settings, { findings }, () => findings.map(describe).join("\n"));
  if (findings.some(({ level }) => level === "problem")) process.exitCode = 1;
}

function describe(finding: Finding): string {
  const line = printable(`${finding.level.padEnd(9)}${finding.check}: ${finding.found}`);
  return finding.level === "ok" ? line : `${line}\n${" ".repeat(9)}${finding.remedy}`;
}
