import { type Catalogue, folderOf, hasQuery, isFilm, type Sidecars } from "@covey/library";
import { type Title, TitleKind } from "@covey/proto";
import { timeSlices } from "@covey/runtime";
import { inNaturalOrder } from "@covey/search";

const LITTER_FOLDER =
  /(^|\/)(\.[^/]*|@eaDir|#recycle|\$RECYCLE\.BIN|System Volume Information|__MACOSX|lost\+found)\//i;
const LITTER_FILE =
  /(^|\/)(\.[^/]*|~\$[^/]*|(eh)?thumbs\.db|desktop\.ini|Icon\r)$|(\.(part|partial|crdownload|download|tmp|!qb|aria2|swp|nfo)|~)$/i;

/** A folder's paths, each list in natural order. */
export interface Listing {
  folders: string[];
  films: string[];
  files: string[];
}

interface Folder {
  folders: Set<string>;
  titles: Set<string>;
  /** In it and below it. */
  filmCount: number;
  listing?: Promise<Listing>;
}

/** What operating systems, file servers and unfinished downloads leave in a library. */
export function isLitter(path: string): boolean {
  return LITTER_FILE.test(path) || LITTER_FOLDER.test(path);
}

/** Whether a viewer who browses may come upon it, unless it is a sidecar. */
export function isListed({ path, tree, madeFrom }: Title): boolean {
  return !madeFrom && !hasQuery(path) && (!tree || tree === path) && !isLitter(path);
}

export function isPlayable(title: Title): boolean {
  return isFilm(title) || title.kind !== TitleKind.FILE;
}

/** The catalogue as a tree of folders. A folder is sorted when it is first opened after a change. */
export class Folders {
  readonly #folders = new Map<string, Folder>([["", newFolder()]]);

  constructor(
    private readonly catalogue: Catalogue,
    private readonly sidecars: Sidecars,
  ) {
    for (const title of catalogue.values()) this.#add(title);
    catalogue.onForget((title) => this.#remove(title));
    catalogue.onChange((path, before) => {
      const title = catalogue.get(path);
      if (before && title && before.version === title.version && before.tree === title.tree) return;
      if (before) this.#remove(before);
      if (title) this.#add(title);
    });
  }

  has(path: string): boolean {
    return this.#folders.has(path);
  }

  filmCount(path: string): number {
    return this.#folders.get(path)?.filmCount ?? 0;
  }

  list(path: string): Promise<Listing> {
    const folder = this.#folders.get(path) ?? newFolder();
    folder.listing ??= this.#sort(folder);
    return folder.listing;
  }

  async #sort({ folders, titles }: Folder): Promise<Listing> {
    const rest = timeSlices();
    const listing: Listing = { folders: await inNaturalOrder([...folders], rest), films: [], files: [] };
    for (const path of await inNaturalOrder([...titles], rest)) {
      const title = this.catalogue.get(path);
      if (title && isPlayable(title)) listing.films.push(path);
      else if (this.sidecars.ownersOf(path).length === 0) listing.files.push(path);
      await rest();
    }
    return listing;
  }

  #add(title: Title): void {
    if (!isListed(title)) return;
    for (let child = title.path; child !== ""; child = folderOf(child)) {
      const folder = this.#folders.get(folderOf(child)) ?? newFolder();
      this.#folders.set(folderOf(child), folder);
      const children = child === title.path ? folder.titles : folder.folders;
      if (!children.has(child)) folder.listing = undefined;
      children.add(child);
      folder.filmCount += Number(isPlayable(title));
    }
  }

  #remove(title: Title): void {
    if (!isListed(title)) return;
    let isGone = true;
    for (let child = title.path; child !== ""; child = folderOf(child)) {
      const path = folderOf(child);
      const folder = this.#folders.get(path);
      if (!folder) return;
      if (isGone) {
        (child === title.path ? folder.titles : folder.folders).delete(child);
        folder.listing = undefined;
      }
      folder.filmCount -= Number(isPlayable(title));
      isGone = path !== "" && folder.titles.size + folder.folders.size === 0;
      if (isGone) this.#folders.delete(path);
    }
  }
}

function newFolder(): Folder {
  return { folders: new Set(), titles: new Set(), filmCount: 0 };
}
