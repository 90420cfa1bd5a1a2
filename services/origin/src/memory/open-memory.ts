import { randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { MemoryState } from "@covey/proto";
import { type Log, messageOf } from "@covey/runtime";
import { FORMAT } from "./journal-format.ts";
import { Memory } from "./memory.ts";
import { journalIn, MemoryFolder } from "./memory-folder.ts";

const UNKNOWN_BOOT = "unknown";

/** Where a library is. It has no real root while it cannot be read. */
export interface Roots {
  namedRoot: string;
  realRoot?: string;
}

/** What the data folder remembers of a library. One that cannot be used is reported, and gives a memory with no files. */
export async function openMemory(dataDir: string, roots: Roots, log: Log): Promise<Memory> {
  const fresh = MemoryState.create({ ...roots, key: randomBytes(16), createdMs: Date.now() });
  // A mistyped library must not claim the data folder.
  if (!roots.realRoot && !existsSync(journalIn(dataDir))) return new Memory(fresh);
  let folder: MemoryFolder | undefined;
  try {
    folder = MemoryFolder.open(dataDir, log);
    return await load(folder, fresh, log);
  } catch (error) {
    folder?.close();
    log.warn({ path: dataDir, cause: messageOf(error) }, "cannot use the data folder; serving without it");
    return new Memory(fresh);
  }
}

async function load(folder: MemoryFolder, fresh: MemoryState, log: Log): Promise<Memory> {
  const { path } = folder;
  const journal = folder.read();
  if (journal?.format !== undefined && journal.format !== FORMAT)
    throw new Error(`it has format ${journal.format}; this release reads format ${FORMAT}`);
  const last = journal?.records.findLast(({ state }) => state)?.state;
  if (last && last.namedRoot !== fresh.namedRoot && last.realRoot !== fresh.realRoot)
    throw new Error(`it belongs to the library ${last.namedRoot}; give each library its own, or remove ${path}`);
  if (!last && !fresh.realRoot) throw new Error("it is damaged");

  const boot = bootId();
  let doubt: string | undefined;
  if (journal && (journal.isDamaged || !last)) doubt = "it is damaged";
  else if (last && last.seal !== folder.seal) doubt = "it was copied, restored or could not be written";
  // Records that were written but not synced outlive a process, but not the machine.
  else if (last?.boot && (last.boot !== boot || boot === UNKNOWN_BOOT)) doubt = "the origin did not stop cleanly";
  if (doubt) log.warn({ path, cause: doubt }, "the data folder may be incomplete; using what it has");
  if (!journal) log.info({ path }, "the data folder remembers no library yet");

  await folder.versions.prepare();
  const roots = { namedRoot: fresh.namedRoot, realRoot: fresh.realRoot || (last?.realRoot ?? "") };
  const memory = new Memory({ ...(last ?? fresh), ...roots, boot, seal: folder.renewSeal() }, folder);
  memory.replay(last ? (journal?.records ?? []) : [], doubt !== undefined);
  if (doubt || !last) folder.rewrite(memory.records());
  else folder.append({ state: memory.state });
  folder.sync();
  return memory;
}

function bootId(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim();
  } catch {
    return UNKNOWN_BOOT;
  }
}
