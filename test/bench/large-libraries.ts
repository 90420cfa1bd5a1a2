import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { playlistOf } from "../support/trees.ts";

export const SEGMENTS = 1800;
const FILMS_A_FOLDER = 100;

/** Each writes one title of empty files. */
const WRITERS = {
  titles(root: string, number: number): void {
    const folder = join(root, `Collection ${Math.floor(number / FILMS_A_FOLDER)}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(join(folder, `Lecture ${number}, ${(number * 7919).toString(36)}.mpg`), "");
  },
  trees(root: string, number: number): void {
    const folder = join(root, `film-${number}`);
    mkdirSync(folder, { recursive: true });
    const names = Array.from({ length: SEGMENTS }, (_, segment) => `segment${segment}.ts`);
    for (const name of names) writeFileSync(join(folder, name), "");
    writeFileSync(join(folder, "index.m3u8"), playlistOf(names));
  },
};

export type Shape = keyof typeof WRITERS;

/** Millions of files take minutes to make, so a library that is there already is used again. */
export function largeLibrary(parent: string, shape: Shape, count: number): string {
  const root = join(parent, `${shape}-${count}`);
  if (existsSync(join(root, ".whole"))) return root;
  for (let number = 0; number < count; number++) WRITERS[shape](root, number);
  writeFileSync(join(root, ".whole"), "");
  return root;
}
