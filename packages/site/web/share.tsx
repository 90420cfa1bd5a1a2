import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { TitleView } from "../src/api.ts";
import { SIGNATURE, urlOf, withQuery } from "./addresses.ts";
import { clock } from "./format.ts";
import { Icon } from "./icons.tsx";

const KEEP_DOWNLOAD_MS = 60_000;

interface ShareProps {
  title: TitleView;
  titleQuery: string;
  seconds: number;
  onClose(): void;
}

export function Share({ title: { path, name, rtsp }, titleQuery, seconds, onClose }: ShareProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [hasTime, setHasTime] = useState(false);
  useEffect(() => dialog.current?.showModal(), []);
  const linkTo = (page: string): string => withQuery(urlOf(page, path), titleQuery, hasTime && `t=${seconds}`);
  const attribute = (text: string): string => text.replace(/[&"<>]/g, (letter) => `&#${letter.charCodeAt(0)};`);
  const code = `<iframe src="${attribute(linkTo("embed"))}" title="${attribute(name)}" width="640" height="360" style="border:0" allow="fullscreen; picture-in-picture"></iframe>`;
  return (
    <dialog ref={dialog} aria-label="Share" onClose={onClose}>
      <div class="heading">
        <h2>Share</h2>
        <button type="button" class="button plain" aria-label="Close" onClick={() => dialog.current?.close()}>
          <Icon name="close" />
        </button>
      </div>
      <Copyable label="Link" text={linkTo("watch")} />
      <Copyable label="Embed code" text={code} />
      {rtsp && <Copyable label="RTSP address" text={withQuery(rtsp, titleQuery)} />}
      <div class="actions">
        {seconds > 0 && (
          <label class="check">
            <input type="checkbox" checked={hasTime} onChange={() => setHasTime(!hasTime)} />
            Start at {clock(seconds)}
          </label>
        )}
        <PlaylistButton path={path} name={name} titleQuery={titleQuery} />
      </div>
      {SIGNATURE && (
        <p class="facts">
          These work until {new Date(1000 * Number.parseInt(SIGNATURE.split("/")[1], 10)).toLocaleString()}.
        </p>
      )}
    </dialog>
  );
}

function Copyable({ label, text }: { label: string; text: string }): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState<string>();
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
    } catch {
      // Browsers offer the clipboard only over HTTPS and on localhost.
      field.current?.select();
      if (!document.execCommand("copy")) return;
    }
    setCopied(text);
  };
  return (
    <div class="copyable">
      <label>
        {label}
        <input ref={field} readOnly value={text} onFocus={({ currentTarget }) => currentTarget.select()} />
      </label>
      <button type="button" class="button primary" aria-live="polite" onClick={copy}>
        {copied === text ? "Copied" : "Copy"}
        <span class="unseen"> the {label.toLowerCase()}</span>
      </button>
    </div>
  );
}

/** The member's playlist has relative URLs, which a saved file cannot use. Only the browser knows the whole ones. */
export function PlaylistButton({
  path,
  name,
  titleQuery,
}: {
  path: string;
  name: string;
  titleQuery?: string;
}): JSX.Element {
  const url = withQuery(urlOf("playlist", `${path}.m3u`), titleQuery);
  const save = async (event: Event): Promise<void> => {
    event.preventDefault();
    const response = await fetch(url).catch(() => undefined);
    if (!response?.ok) return location.assign(url);
    const text = (await response.text()).replace(/^\..*$/gm, (relative) => new URL(relative, url).href);
    const href = URL.createObjectURL(new Blob([text], { type: "audio/x-mpegurl" }));
    Object.assign(document.createElement("a"), { href, download: `${name}.m3u` }).click();
    setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
  };
  return (
    <a class="button" href={url} onClick={save}>
      <Icon name="list" />
      Playlist for VLC
    </a>
  );
}
