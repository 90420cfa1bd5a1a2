import { execFileSync } from "node:child_process";
import { chromium } from "playwright-core";
import { onTestFinished } from "./running-test.ts";

/** The system's Chromium, which resolves no name. */
export function launchBrowser() {
  return chromium.launch({
    executablePath: execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
    args: [
      "--autoplay-policy=no-user-gesture-required",
      "--no-proxy-server",
      "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    ],
  });
}

/** A page in a browser of its own, which closes with the test. */
export async function openPage() {
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  return browser.newPage();
}
