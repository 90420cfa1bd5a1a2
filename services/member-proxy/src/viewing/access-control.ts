import { randomBytes } from "node:crypto";
import { spellingsOf, watchedPathOf } from "@covey/library";
import { expiryOf, isSameSecret, Refusal, whyNotValid } from "@covey/net";
import type { Title } from "@covey/proto";
import { digestFields, digestResponse, type RtspRequest } from "@covey/rtsp";
import type { Settings } from "@covey/settings";
import { LRUCache } from "lru-cache";
import type { Titles } from "../catalogue/titles.ts";
import type { MemberMetrics } from "../system/metrics.ts";

const MAX_ADDRESSES = 65_536;
/** Searches, and requests for unknown titles, which go on to the origin. */
const COSTLY_RATE = 200;
/** An address may spend this many seconds' allowance at once, as a site does when a class begins. */
const BURST_SECONDS = 10;
const REALM = "Covey";

type AccessSettings = Pick<Settings<"member">, "urlKey" | "rtspUser" | "rtspDigest" | "requestRate">;

/** Decides who may ask for what, and how often. Every refusal is thrown. */
export class AccessControl {
  readonly #allowances = new LRUCache<string, { any: number; costly: number }>({ max: MAX_ADDRESSES });

  constructor(
    private readonly titles: Titles,
    private readonly metrics: MemberMetrics,
    private readonly settings: AccessSettings,
  ) {}

  get isRestricted(): boolean {
    return this.settings.urlKey !== undefined || this.settings.rtspUser !== undefined;
  }

  /** Each allowance is kept as the time at which it will be full again. */
  spend(address: string, kind: "any" | "costly"): void {
    let fullAtMs = this.#allowances.get(address);
    if (!fullAtMs) {
      fullAtMs = { any: 0, costly: 0 };
      this.#allowances.set(address, fullAtMs);
    }
    const nowMs = performance.now();
    const next = Math.max(nowMs, fullAtMs[kind]) + 1000 / (kind === "any" ? this.settings.requestRate : COSTLY_RATE);
    if (next > nowMs + 1000 * BURST_SECONDS)
      throw this.#refuse("rate", 429, "too many requests from this address", { "Retry-After": "1" });
    fullAtMs[kind] = next;
  }

  /** A search shows every title, so it is for open members only. */
  admitSearch(address: string): void {
    if (this.isRestricted)
      throw this.#refuse("access", 403, "search is off, because this member needs a signed URL or a password");
    this.spend(address, "costly");
  }

  /** `signature` is the URL's signed prefix. */
  isSignedFor(signature: string, ...texts: string[]): boolean {
    return !whyNotValid(signature, this.settings.urlKey ?? [], texts, Date.now());
  }

  /** Whether it is for a file, or for what the catalogue says that the file belongs to. */
  opens(signature: string, typed: string): boolean {
    const path = this.titles.spellings.resolve(typed);
    return this.isSignedFor(signature, ...this.#namesOpening(path, this.titles.entryFor(path)));
  }

  hasExpired(signature: string): boolean {
    return expiryOf(signature) <= Date.now();
  }

  /** For a viewer whose signature has not opened a title. */
  refusalOf(signature: string): Refusal {
    if (!signature) return this.#refuse("access", 403, "this needs a signed URL");
    const fault = this.hasExpired(signature) ? "the URL has expired" : "the signature is not for this title";
    return this.#refuse("access", 403, fault);
  }

  /**
   * Whether an RTSP request is from a user; false if it need not be. A nonce lasts as long as its connection, so an
   * answer overheard is of no use on another. Players sign for the title or for the track: `isOwnUri` takes either.
   */
  isUser({ method, headers }: RtspRequest, nonce: string, isOwnUri: (uri: string) => boolean): boolean {
    const { rtspUser: users, rtspDigest: algorithm } = this.settings;
    if (!users) return false;
    const fields = digestFields(headers.get("authorization") ?? "");
    const user = users.find(({ username }) => username === fields?.username);
    const isRight =
      user &&
      fields?.response &&
      isSameSecret(fields.response.toLowerCase(), digestResponse(user, method, { ...fields, realm: REALM, algorithm }));
    if (isRight && fields.nonce === nonce && isOwnUri(fields.uri ?? "")) return true;
    // After a redirect a player answers the last member's nonce, and tries again only if told that it is stale.
    const more = `${algorithm === "MD5" ? "" : `, algorithm=${algorithm}, qop="auth"`}${isRight && fields.nonce !== nonce ? ", stale=true" : ""}`;
    throw this.#refuse("access", 401, "this needs a user name and password", {
      "WWW-Authenticate": `Digest realm="${REALM}", nonce="${nonce}"${more}`,
    });
  }

  /** A signature for a tree's playlist opens the tree's files, and one for a film its renditions and sidecars. */
  #namesOpening(path: string, title: Title | undefined): string[] {
    const { sidecars } = this.titles;
    const paths = new Set([path, ...(title ? [watchedPathOf(title)] : []), ...sidecars.ownersOf(path)]);
    // Where two files differ only in their normal form, each has its own signature.
    return [...paths].flatMap((own) => spellingsOf(own).filter((form) => form === own || !this.titles.entryFor(form)));
  }

  #refuse(reason: "access" | "rate", status: number, message: string, headers?: Record<string, string>): Refusal {
    this.metrics.refusals(reason);
    return new Refusal(status, message, headers);
  }
}

export function newNonce(): string {
  return randomBytes(16).toString("hex");
}
