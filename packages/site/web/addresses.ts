import { useLayoutEffect, useState } from "preact/hooks";

const { root = "", signedRoot = "" } = document.body.dataset;

/** The member's root as this browser reaches it, which may be a path on a proxy. It ends in a slash. */
export const ROOT = new URL(root, location.href).href;
/** What follows the root in a signed link: "signed/EXPIRY.SIGNATURE/", or nothing. */
export const SIGNATURE = new URL(signedRoot, location.href).href.slice(ROOT.length);
export const IS_EMBED = document.body.classList.contains("embed");

export interface Place {
  page: string;
  path: string;
  query: URLSearchParams;
  /** The query as it was written, less the time. A web library may choose a film by it. */
  titleQuery: string;
}

export function encodePath(path: string): string {
  return path.split("/").map(encodeURIComponent).join("/");
}

export function folderOf(path: string): string {
  return path.slice(0, Math.max(0, path.lastIndexOf("/")));
}

export function withQuery(url: string, ...parts: (string | false | 0 | undefined)[]): string {
  const query = parts.filter(Boolean).join("&");
  return query ? `${url}?${query}` : url;
}

export function urlOf(route: string, path: string): string {
  return `${ROOT}${SIGNATURE}${route}/${encodePath(path)}`;
}

export function folderUrl(path: string): string {
  return path ? `${ROOT}browse/${encodePath(path)}` : ROOT;
}

/** Seconds, as `90`, `1:30` or `1m30s`. */
export function secondsIn(text: string | null): number | undefined {
  const units = /^(?:(\d+)h)?(?:(\d+)m)?(?:([\d.]+)s?)?$/.exec(text ?? "")?.slice(1);
  const seconds = (units ?? text?.split(":") ?? []).reduce((sum, part) => 60 * sum + Number(part ?? 0), 0);
  return text && Number.isFinite(seconds) && seconds >= 0 ? seconds : undefined;
}

function placeNow(): Place {
  const rest = (location.origin + location.pathname).slice(ROOT.length + SIGNATURE.length);
  const [page, ...segments] = rest.replace(/\/$/, "").split("/");
  const parameters = location.search.slice(1).split("&");
  return {
    page,
    path: segments.map(decodeSegment).join("/"),
    query: new URLSearchParams(location.search),
    titleQuery: parameters.filter((parameter) => !parameter.startsWith("t=")).join("&"),
  };
}

/** One that is not percent-encoded UTF-8 names nothing, which the member will say. */
function decodeSegment(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    return segment;
  }
}

let liveRoot = ROOT;

/** The page's own member has stopped, so its links lead to another from now on. */
export function moveTo(root: string): void {
  liveRoot = root;
}

export function go(url: string, how: "push" | "replace" = "push"): void {
  if (liveRoot !== ROOT && how === "push") return void location.assign(url.replace(ROOT, liveRoot));
  if (SIGNATURE) return void location.assign(url);
  if (how === "replace") history.replaceState(null, "", url);
  else {
    history.replaceState({ scrollY }, "");
    history.pushState(null, "", url);
    scrollTo(0, 0);
  }
  dispatchEvent(new Event("popstate"));
}

/** Where the viewer is. Links between the pages are followed without loading them again. */
export function usePlace(): Place {
  const [place, setPlace] = useState(placeNow);
  useLayoutEffect(() => {
    addEventListener("popstate", () => setPlace(placeNow()));
    addEventListener("click", (event) => {
      const link = (event.target as Element).closest?.("a");
      const isPlain = !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey || event.defaultPrevented);
      if (!link || link.target || !isPlain || !link.href.startsWith(ROOT)) return;
      if (!/^($|\?|browse\/|watch\/)/.test(link.href.slice(ROOT.length))) return;
      event.preventDefault();
      go(link.href);
      document.querySelector("main")?.focus({ preventScroll: true });
    });
  }, []);
  return place;
}
