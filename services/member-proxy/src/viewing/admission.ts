import { type Address, addressOf, checkName, isPlaylist, nameOf, signedText } from "@covey/library";
import { LRUCache } from "lru-cache";
import type { Queries } from "../catalogue/queries.ts";
import type { Titles } from "../catalogue/titles.ts";
import type { AccessControl } from "./access-control.ts";
import type { PlaylistContents, Wanted } from "./playlist-contents.ts";

const MAX_SIGNATURES = 10_000;
const MAX_TREES_TRIED = 256;

/** What a request shows of its viewer. Neither the signature nor the query may be logged. */
export interface Viewer {
  address: string;
  /** The URL's signed prefix, if it has one. */
  signature: string;
  /** The URL's query without Covey's own parameters. */
  titleQuery: string;
}

interface AdmissionParts {
  titles: Titles;
  queries: Queries;
  access: AccessControl;
  playlists: PlaylistContents;
}

/** Turns the path and query of a request into the name of a title that its viewer may have. Every refusal is thrown. */
export class Admission {
  /** A signature does not say what it is for, and the files of a tree come with that of its playlist. */
  readonly #signedPlaylists = new LRUCache<string, Address>({ max: MAX_SIGNATURES });

  constructor(private readonly parts: AdmissionParts) {}

  /** It makes a promise only where there is something to wait for. A viewer who `isUser` needs no signature. */
  admit(viewer: Viewer, file: string, isUser = false): string | Promise<string> {
    const { access, queries } = this.parts;
    const wanted = { file, query: viewer.titleQuery && queries.matterFor(file) ? viewer.titleQuery : "" };
    if (isUser || !access.isRestricted) return this.#nameFor(viewer, wanted);
    if (wanted.query) checkName(nameOf(wanted));
    const isOwn = (wanted.query || isPlaylist(file)) && access.isSignedFor(viewer.signature, signedText(wanted));
    if (isOwn && isPlaylist(file)) this.#signedPlaylists.set(viewer.signature, wanted);
    if (isOwn || (!wanted.query && access.opens(viewer.signature, file))) return this.#nameFor(viewer, wanted);
    return this.#admitOtherwise(viewer, wanted);
  }

  /** Such a viewer is not to be redirected for one of the playlist's files: another member may not know the playlist. */
  isSignedForPlaylist({ signature }: Viewer): boolean {
    return this.#signedPlaylists.has(signature);
  }

  #nameFor({ address }: Viewer, wanted: Address): string | Promise<string> {
    const { access, queries, titles } = this.parts;
    const { file, query } = wanted;
    const known = query ? queries.known(wanted) : titles.entryFor(titles.spellings.resolve(file)) && file;
    if (known) return known;
    access.spend(address, "costly");
    return query ? queries.ask(wanted) : file;
  }

  async #admitOtherwise(viewer: Viewer, wanted: Address): Promise<string> {
    const { access, queries } = this.parts;
    const { signature } = viewer;
    const isSigned = (query: string): boolean => access.isSignedFor(signature, signedText({ ...wanted, query }));
    // Tokens may be added to the end of a signed URL. The origin says whether that is all they are.
    const parameters = wanted.query ? wanted.query.split("&") : [];
    if (parameters.some((_, count) => isSigned(parameters.slice(0, count).join("&")))) {
      const name = await this.#nameFor(viewer, wanted);
      if (isSigned(addressOf(name).query)) {
        if (isPlaylist(name)) this.#signedPlaylists.set(signature, wanted);
        return name;
      }
    }
    const top = signature ? (this.#signedPlaylists.get(signature) ?? this.#findPlaylist(viewer, wanted)) : undefined;
    if (top && !access.hasExpired(signature)) {
      const isNamed = (ignored: Wanted["ignored"]) => this.#isNamed(viewer, top, { ...wanted, ignored });
      if (await isNamed("all")) {
        const name = await this.#nameFor(viewer, wanted);
        // Viewers who share a signature each have their own tokens, which the title's name leaves out.
        const own = addressOf(name).query.split("&");
        const tokens = parameters.filter((one) => !own.includes(one)).map((one) => one.split("=")[0]);
        if (!queries.matterFor(wanted.file) || (await isNamed(tokens))) return name;
      }
    }
    throw access.refusalOf(signature);
  }

  async #isNamed({ address }: Viewer, top: Address, wanted: Wanted): Promise<boolean> {
    const { access, playlists } = this.parts;
    if (await playlists.names(top, wanted, "kept")) return true;
    access.spend(address, "costly");
    return playlists.names(top, wanted, "now");
  }

  /** For a viewer who got the playlist from another member, or before a restart. */
  #findPlaylist({ address, signature }: Viewer, { file }: Address): Address | undefined {
    const { access, titles } = this.parts;
    access.spend(address, "costly");
    const top = [...titles.trees()]
      .map((name) => ({ name, nearness: sharedLength(name, file) }))
      .sort((a, b) => b.nearness - a.nearness)
      .slice(0, MAX_TREES_TRIED)
      .map(({ name }) => addressOf(name))
      .find((tree) => access.isSignedFor(signature, signedText(tree)));
    if (top) this.#signedPlaylists.set(signature, top);
    return top;
  }
}

function sharedLength(one: string, other: string): number {
  let length = 0;
  while (length < one.length && one[length] === other[length]) length++;
  return length;
}
