import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { SearchResultView, SearchView } from "../src/api.ts";
import { FolderActions } from "./folder-actions.tsx";
import { bytes, clock, plural } from "./format.ts";
import { Empty, Trouble } from "./notices.tsx";
import { act, toast, useView } from "./requests.ts";

const PAGE = 24;
const REFRESH_MS = 30_000;

export function Library(): JSX.Element {
  const [{ words, offset }, setAsked] = useState({ words: "", offset: 0 });
  const [playing, setPlaying] = useState<SearchResultView>();
  const { data, error } = useView<SearchView>(
    `search?${new URLSearchParams({ q: words, offset: `${offset}`, limit: `${PAGE}` })}`,
    REFRESH_MS,
  );
  return (
    <>
      <FolderActions />
      <search>
        <input
          type="search"
          aria-label="Search"
          placeholder="Words, creator: or genre:"
          value={words}
          onInput={({ currentTarget }) => setAsked({ words: currentTarget.value, offset: 0 })}
        />
        <output>{data ? plural(data.total, "title") : !error && "Loading…"}</output>
      </search>
      <Trouble error={error} isStale={data !== undefined} />
      {data?.total === 0 && (
        <Empty>
          {words.trim()
            ? `Nothing matches “${words}”.`
            : "The library is empty. Videos appear here once the origin has them."}
        </Empty>
      )}
      <ul class="cards">
        {data?.results.map((result) => (
          <Card key={result.path} result={result} onPlay={() => setPlaying(result)} />
        ))}
      </ul>
      <Pages offset={offset} size={PAGE} total={data?.total ?? 0} onTurn={(to) => setAsked({ words, offset: to })} />
      {playing && <Player result={playing} onClose={() => setPlaying(undefined)} />}
    </>
  );
}

export function Pages({
  offset,
  size,
  total,
  onTurn,
}: {
  offset: number;
  size: number;
  total: number;
  onTurn(offset: number): void;
}): JSX.Element | null {
  if (total <= size && offset === 0) return null;
  return (
    <div class="pages">
      <button type="button" disabled={offset === 0} onClick={() => onTurn(offset - size)}>
        Previous
      </button>
      {offset + 1} to {Math.min(total, offset + size)} of {total}
      <button type="button" disabled={offset + size >= total} onClick={() => onTurn(offset + size)}>
        Next
      </button>
    </div>
  );
}

function Card({ result, onPlay }: { result: SearchResultView; onPlay(): void }): JSX.Element {
  const { path, title, creators, genres, durationSeconds, sizeBytes, startSeconds, rtsp } = result;
  const facts = [
    ...creators,
    ...genres,
    durationSeconds > 0 && clock(durationSeconds),
    sizeBytes > 0 && bytes(sizeBytes),
  ];
  return (
    <li class="panel card">
      <h2>{title}</h2>
      <p class="quiet">{facts.filter(Boolean).join(" · ")}</p>
      {result.abstract && <p class="abstract">{result.abstract}</p>}
      {startSeconds !== undefined && (
        <blockquote>
          <b>{clock(startSeconds)}</b> {result.excerpt}
        </blockquote>
      )}
      <p class="quiet path">{path}</p>
      <div class="buttons">
        {result.http && (
          <button type="button" class="primary" onClick={onPlay}>
            {startSeconds ? `Play from ${clock(startSeconds)}` : "Play"}
          </button>
        )}
        {rtsp && (
          <button type="button" onClick={() => copy(rtsp)}>
            Copy RTSP link
          </button>
        )}
        {sizeBytes > 0 && (
          <>
            <button type="button" onClick={() => act("pin", { path }, `Pinned ${path}`)}>
              Pin
            </button>
            <button type="button" onClick={() => act("prefetch", { path }, `Fetching ${path}`)}>
              Prefetch
            </button>
          </>
        )}
      </div>
    </li>
  );
}

/** Browsers offer the clipboard only over HTTPS and on localhost. */
async function copy(link: string): Promise<void> {
  try {
    await navigator.clipboard.writeText(link);
    toast(`Copied ${link}`);
  } catch {
    prompt("Copy this link", link);
  }
}

function Player({ result, onClose }: { result: SearchResultView; onClose(): void }): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const [hasFailed, setFailed] = useState(false);
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} class="player" aria-label={result.title} onClose={onClose}>
      <div class="heading">
        <h2>{result.title}</h2>
        <button type="button" onClick={() => dialog.current?.close()}>
          Close
        </button>
      </div>
      {hasFailed ? (
        <p class="trouble" role="alert">
          This browser cannot play it, or the member cannot be reached. A player such as VLC may do better with{" "}
          {result.rtsp ?? result.http}
        </p>
      ) : (
        // biome-ignore lint/a11y/useMediaCaption: a library's files are played as they are.
        <video
          controls
          autoPlay
          playsInline
          src={`${result.http}#t=${result.startSeconds ?? 0}`}
          onError={() => setFailed(true)}
        />
      )}
    </dialog>
  );
}
