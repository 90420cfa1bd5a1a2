import { constants as files } from "node:fs";
import { open, statfs } from "node:fs/promises";
import { constants } from "node:os";
import { loadKoffi } from "@covey/net";
import { LRUCache } from "lru-cache";

const [F_SETSIG, F_SETLEASE, F_RDLCK, F_UNLCK] = [10, 1024, 0, 2];

/** On any other, the writer may be on another machine, or a lease may be refused for no writer's sake. */
const LOCAL_FILE_SYSTEMS = Object.values({
  bcachefs: 0xca451a4e,
  btrfs: 0x9123683e,
  exfat: 0x2011bab0,
  ext4: 0xef53,
  f2fs: 0xf2f52010,
  fat: 0x4d44,
  ntfs3: 0x7366746e,
  overlay: 0x794c7630,
  tmpfs: 0x01021994,
  xfs: 0x58465342,
  zfs: 0x2fc12fc1,
});

export type Writer = "some" | "none" | "unknown";

/** Tells whether a file is open for writing: Linux grants a read lease only on one that is not. */
export class Writers {
  readonly #koffi = loadKoffi();
  readonly #fcntl?: (file: number, command: number, argument: number) => number = this.#koffi
    ?.load(null)
    .func("int fcntl(int, int, int)");
  readonly #isLocal = new LRUCache<bigint, boolean>({ max: 256, ttl: 60_000 });

  async of(path: string, device: bigint): Promise<Writer> {
    const fcntl = this.#fcntl;
    if (!fcntl) return "unknown";
    const isLocal =
      this.#isLocal.get(device) ??
      LOCAL_FILE_SYSTEMS.includes(Number(BigInt.asUintN(32, (await statfs(path, { bigint: true })).type)));
    this.#isLocal.set(device, isLocal, { noUpdateTTL: true });
    const file = isLocal && (await open(path, files.O_RDONLY | files.O_NONBLOCK).catch(() => undefined));
    if (!file) return "unknown";
    try {
      // A writer who comes during the lease has us signalled. SIGIO would end the process; this one is ignored.
      if (fcntl(file.fd, F_SETSIG, constants.signals.SIGURG) !== 0) return "unknown";
      // Only the file's owner, or a process with CAP_LEASE, may ask.
      if (fcntl(file.fd, F_SETLEASE, F_RDLCK) !== 0)
        return this.#koffi?.errno() === constants.errno.EAGAIN ? "some" : "unknown";
      fcntl(file.fd, F_SETLEASE, F_UNLCK);
      return "none";
    } finally {
      await file.close();
    }
  }
}
