import { useEffect, useState } from "preact/hooks";

/** `toast` carries a message for the user; `changed` has every view asked for again; `locked` asks for the token. */
export const events = new EventTarget();

export function toast(text: string, isError = false): void {
  events.dispatchEvent(new CustomEvent("toast", { detail: { text, isError } }));
}

export async function request<Answer>(path: string, body?: object, signal?: AbortSignal): Promise<Answer> {
  const token = sessionStorage.getItem("token");
  const headers = {
    ...(body && { "Content-Type": "application/json" }),
    ...(token && { Authorization: `Bearer ${token}` }),
  };
  const response = await fetch(`api/${path}`, {
    method: body ? "POST" : "GET",
    headers,
    body: body && JSON.stringify(body),
    signal,
  }).catch(() => {
    throw new Error("Covey cannot be reached");
  });
  if (response.status === 401) events.dispatchEvent(new Event("locked"));
  const isJson = response.headers.get("content-type") === "application/json";
  if (!response.ok) throw new Error(isJson ? (await response.json()).error : await response.text());
  return response.json();
}

export async function act(action: string, body: object, done: string): Promise<void> {
  try {
    await request(action, body);
    toast(done);
    events.dispatchEvent(new Event("changed"));
  } catch (error) {
    toast((error as Error).message, true);
  }
}

/** The latest answer of a view. It stays on show beside an error, so that a hiccup does not blank the page. */
export function useView<Answer>(path: string, refreshMs: number): { data?: Answer; error?: string } {
  const [state, setState] = useState<{ data?: Answer; error?: string }>({});
  useEffect(() => {
    const stop = new AbortController();
    let timer: number | undefined;
    const load = async (): Promise<void> => {
      const outcome = await request<Answer>(path, undefined, stop.signal).then(
        (data) => ({ data, error: undefined }),
        (error: Error) => ({ error: error.message }),
      );
      if (stop.signal.aborted) return;
      setState((before) => ({ ...before, ...outcome }));
      clearTimeout(timer);
      timer = setTimeout(load, outcome.error ? Math.min(refreshMs, 2000) : refreshMs);
    };
    events.addEventListener("changed", load, { signal: stop.signal });
    void load();
    return () => {
      stop.abort();
      clearTimeout(timer);
    };
  }, [path, refreshMs]);
  return state;
}
