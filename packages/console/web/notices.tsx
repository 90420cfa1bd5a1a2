import type { ComponentChildren, JSX, TargetedSubmitEvent } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import { events } from "./requests.ts";

const TOAST_MS = 6000;

export function Toasts(): JSX.Element {
  const [shown, setShown] = useState<{ text: string; isError: boolean }>();
  useEffect(() => events.addEventListener("toast", (event) => setShown((event as CustomEvent).detail)), []);
  useEffect(() => {
    const timer = setTimeout(() => setShown(undefined), TOAST_MS);
    return () => clearTimeout(timer);
  }, [shown]);
  return (
    <output class="toasts">
      {shown && <span class={shown.isError ? "toast failed" : "toast"}>{shown.text}</span>}
    </output>
  );
}

export function Trouble({ error, isStale }: { error?: string; isStale: boolean }): JSX.Element | null {
  if (!error) return null;
  return (
    <p class="trouble" role="alert">
      {error.trim()}. {isStale && "What you see is out of date. "}Trying again…
    </p>
  );
}

export function Empty({ children }: { children: ComponentChildren }): JSX.Element {
  return <p class="empty">{children}</p>;
}

/** Opens when the head asks for its token, which is then kept until the tab closes. */
export function SignIn(): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => events.addEventListener("locked", () => dialog.current?.open || dialog.current?.showModal()), []);
  const submit = (event: TargetedSubmitEvent<HTMLFormElement>): void => {
    sessionStorage.setItem("token", `${new FormData(event.currentTarget).get("token")}`.trim());
    events.dispatchEvent(new Event("changed"));
  };
  return (
    <dialog ref={dialog} class="sign-in">
      <form method="dialog" onSubmit={submit}>
        <label>
          This needs the admin token
          <input name="token" type="password" required />
        </label>
        <button type="submit" class="primary">
          Use token
        </button>
      </form>
    </dialog>
  );
}
