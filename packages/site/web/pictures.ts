import type { RefObject } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Card } from "../src/api.ts";
import { urlOf } from "./addresses.ts";

/** Half of a browser's connections to a member, so that a film or a folder never waits behind pictures. */
const AT_ONCE = 3;
const [TRIES, RETRY_MS] = [8, 1000];

const waiting: (() => Promise<void>)[] = [];
let running = 0;

function inTurn(job?: () => Promise<void>): void {
  if (job) waiting.push(job);
  const next = running < AT_ONCE && waiting.shift();
  if (!next) return;
  running++;
  void next().finally(() => {
    running--;
    inTurn();
  });
}

/** The URL of a title's picture, once `frame` has come near the screen and the member has the picture. */
export function usePicture({ path, poster }: Card, frame: RefObject<Element | null>): string | undefined {
  const [picture, setPicture] = useState<string>();
  useEffect(() => {
    if (poster === undefined || !frame.current) return undefined;
    const stop = new AbortController();
    let shown = "";
    const load = async (tries: number): Promise<void> => {
      const url = urlOf(`poster/.v-${encodeURIComponent(poster)}`, path);
      try {
        const response = await fetch(url, { signal: stop.signal, priority: "low" });
        if (response.status === 202 && tries < TRIES) setTimeout(() => inTurn(() => load(tries + 1)), tries * RETRY_MS);
        if (response.status !== 200) return;
        shown = URL.createObjectURL(await response.blob());
        setPicture(shown);
      } catch {
        // The placeholder stays.
      }
    };
    const observer = new IntersectionObserver(
      (entries) => {
        if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
        observer.disconnect();
        inTurn(() => load(1));
      },
      { rootMargin: "300px" },
    );
    observer.observe(frame.current);
    return () => {
      observer.disconnect();
      stop.abort();
      URL.revokeObjectURL(shown);
      setPicture(undefined);
    };
  }, [path, poster, frame]);
  return picture;
}
