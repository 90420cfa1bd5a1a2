import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { SavedPlayOrder, Title } from "@covey/proto";
import { encodeWhole } from "../../services/member-proxy/src/store/checked-file.ts";
import { TitleFolder } from "../../services/member-proxy/src/store/title-folder.ts";

/** Writes a title's folder as a member would, but quickly. */
export function titleFolder(dataDir: string, title: Title, blockSize: number) {
  const { path, key } = new TitleFolder(join(dataDir, "titles"), title, blockSize);
  const write = (name: string | number, identity: string, bytes: Uint8Array) =>
    writeFileSync(`${path}/${name}`, Buffer.concat(encodeWhole(identity, Buffer.from(bytes))));
  mkdirSync(path, { recursive: true });
  write("title", "title", Title.encode(title).finish());
  return {
    path,
    writeBlock: (block: number, bytes: Buffer) => write(block, `${key}\0${block * blockSize}`, bytes),
    writeOrder: (order: SavedPlayOrder) =>
      write("play-order", `${key}\0play-order`, SavedPlayOrder.encode(order).finish()),
  };
}
