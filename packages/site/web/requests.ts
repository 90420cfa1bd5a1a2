import { useEffect, useState } from "preact/hooks";
import { Problem, problemOf } from "./problems.ts";

const RETRY_MS = 3000;

/** Fails with a Problem. */
export async function ask<Answer>(url: string, signal?: AbortSignal): Promise<Answer> {
  try {
    const response = await fetch(url, { signal });
    if (!response.ok) throw await problemOf(response);
    return await response.json();
  } catch (error) {
    throw error instanceof Problem ? error : new Problem("unreachable");
  }
}

export interface Asked<Answer> {
  /** The last answer stays until the next one comes, so that typing does not blank the page. */
  answer?: Answer;
  problem?: Problem;
  /** What they are about. */
  url?: string;
}

export function useAnswer<Answer>(url: string | undefined, refreshMs?: number): Asked<Answer> {
  const [asked, setAsked] = useState<Asked<Answer>>({});
  useEffect(() => {
    if (!url) return setAsked({});
    const stop = new AbortController();
    let timer: number | undefined;
    const load = async (): Promise<void> => {
      const outcome: Asked<Answer> = await ask<Answer>(url, stop.signal).then(
        (answer) => ({ answer }),
        (problem: Problem) => ({ problem }),
      );
      if (stop.signal.aborted) return;
      const mayPass = ["unreachable", "busy", "failed"].includes(outcome.problem?.kind ?? "");
      setAsked((before) => ({ ...(mayPass && before.url === url && { answer: before.answer }), ...outcome, url }));
      if (mayPass || (refreshMs && outcome.answer)) loadLater(mayPass ? RETRY_MS : refreshMs);
    };
    const loadLater = (ms?: number): void => {
      timer = setTimeout(() => (document.hidden ? loadLater(RETRY_MS) : load()), ms);
    };
    void load();
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [url, refreshMs]);
  return asked;
}
