import { existsSync, readdirSync } from "node:fs";
import { join, resolve } from "node:path";
import { cannotRun } from "./cannot-run.ts";

const root = process.env.COVEY_TEST_DATA && resolve(process.env.COVEY_TEST_DATA);

/** The files of one folder of the public test data. Without that data it registers a loud skip, or a failure in CI. */
export function publicFiles(folder: string): string[] {
  if (root && existsSync(join(root, folder))) {
    return readdirSync(join(root, folder))
      .sort()
      .map((name) => join(root, folder, name));
  }
  cannotRun(`public files in ${folder}/`, `COVEY_TEST_DATA does not name a folder that holds ${folder}/`);
  return [];
}
