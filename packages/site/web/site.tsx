import { type JSX, render } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { go, IS_EMBED, type Place, ROOT, SIGNATURE, usePlace } from "./addresses.ts";
import { Browse } from "./browse.tsx";
import { Icon } from "./icons.tsx";
import { useAnswer } from "./requests.ts";
import { Watch } from "./watch.tsx";

const STATUS_MS = 5000;
const TYPING_MS = 120;

function Site(): JSX.Element {
  const place = usePlace();
  const isOriginUp =
    useAnswer<{ isOriginUp: boolean }>(IS_EMBED ? undefined : `${ROOT}api/site/status`, STATUS_MS).answer?.isOriginUp ??
    true;
  const [wantsReadyOnly, setWantsReadyOnly] = useState(false);
  const isWatching = IS_EMBED || place.page === "watch";
  const main = (
    <main tabIndex={-1}>
      {isWatching ? (
        <Watch key={`${place.path}?${place.query}`} {...{ place, isOriginUp }} />
      ) : (
        <Browse {...{ place, isOriginUp }} isReadyOnly={wantsReadyOnly && !isOriginUp} />
      )}
    </main>
  );
  if (IS_EMBED) return main;
  return (
    <>
      <header>
        <div class="bar">
          <a class="brand" href={ROOT}>
            <svg viewBox="0 0 24 24" aria-hidden="true">
              <path d="M2 3l9 4.5-9 4.5zM2 13l9 4.5-9 4.5zM13 8l9 4.5-9 4.5z" />
            </svg>
            Covey
          </a>
          {!SIGNATURE && <SearchBox place={place} />}
        </div>
        <div role="status">
          {!isOriginUp && (
            <div class="outage">
              <p>
                <Icon name="offline" />
                <span>
                  <b>The link to the library is down.</b> Titles marked Ready still play.
                </span>
              </p>
              {!isWatching && (
                <label class="check">
                  <input type="checkbox" checked={wantsReadyOnly} onChange={() => setWantsReadyOnly(!wantsReadyOnly)} />
                  Show only what will play
                </label>
              )}
            </div>
          )}
        </div>
      </header>
      {main}
    </>
  );
}

/** One search is one step of the history, however many letters it took. */
function SearchBox({ place }: { place: Place }): JSX.Element {
  const field = useRef<HTMLInputElement>(null);
  const timer = useRef<number>(undefined);
  useLayoutEffect(() => {
    if (field.current && timer.current === undefined)
      field.current.value = (place.page !== "watch" && place.query.get("q")) || "";
  }, [place]);
  useLayoutEffect(() => {
    addEventListener("keydown", (event) => {
      if (event.key !== "/" || (event.target as Element).matches("input, select")) return;
      event.preventDefault();
      field.current?.select();
    });
  }, []);
  const search = (event?: Event): void => {
    event?.preventDefault();
    clearTimeout(timer.current);
    timer.current = undefined;
    const q = field.current?.value ?? "";
    go(
      q ? `${ROOT}?${new URLSearchParams({ q })}` : ROOT,
      new URLSearchParams(location.search).has("q") ? "replace" : "push",
    );
  };
  const searchSoon = (): void => {
    clearTimeout(timer.current);
    timer.current = setTimeout(search, TYPING_MS);
  };
  return (
    <search>
      <form onSubmit={search}>
        <Icon name="search" />
        <input
          ref={field}
          type="search"
          dir="auto"
          aria-label="Search"
          placeholder="Search the library"
          maxLength={500}
          onInput={searchSoon}
        />
      </form>
    </search>
  );
}

render(<Site />, document.body);
