import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { TitleView } from "../src/api.ts";
import { folderOf, go, IS_EMBED, type Place, ROOT, SIGNATURE, secondsIn, urlOf, withQuery } from "./addresses.ts";
import { Files, Films, Readiness } from "./cards.tsx";
import { clock, size } from "./format.ts";
import { Icon } from "./icons.tsx";
import { progressOf } from "./memory.ts";
import { Breadcrumbs, Trouble, useTabTitle } from "./parts.tsx";
import type { Player } from "./player/player.tsx";
import { Problem } from "./problems.ts";
import { useAnswer } from "./requests.ts";
import { Share } from "./share.tsx";

const REFRESH_MS = 20_000;

/** The watch page, and the embed page, which is its player alone. */
export function Watch({
  place: { path, query, titleQuery },
  isOriginUp,
}: {
  place: Place;
  isOriginUp: boolean;
}): JSX.Element {
  const { answer, problem } = useAnswer<TitleView>(withQuery(urlOf("api/site/title", path), titleQuery), REFRESH_MS);
  // A film that is playing goes on for as long as it can, whatever a later answer says.
  const known = useRef(answer);
  known.current = answer ?? known.current;
  const title = known.current;
  const loaded = usePlayer();
  const video = useRef<HTMLVideoElement>(null);
  const [sharedSeconds, setSharedSeconds] = useState<number>();
  const [startSeconds] = useState(
    () => secondsIn(query.get("t")) ?? (titleQuery ? 0 : (progressOf(path)?.seconds ?? 0)),
  );
  useTabTitle(title?.name);

  if (!title)
    return problem ? (
      <Trouble problem={problem} />
    ) : (
      <div class="watch">
        <div class="stage" />
      </div>
    );
  if (title.kind === "file") return <Files cards={[title]} isOriginUp={isOriginUp} />;
  const nextUrl = title.next[0] && !IS_EMBED ? urlOf("watch", title.next[0].path) : undefined;
  const stage = (
    <div class="stage">
      {loaded instanceof Problem ? (
        <Trouble problem={loaded} />
      ) : (
        loaded && (
          <loaded.Player
            {...{ title, titleQuery, startSeconds, video }}
            onNext={nextUrl ? () => go(nextUrl) : undefined}
          />
        )
      )}
    </div>
  );
  if (IS_EMBED)
    return (
      <>
        <h1 class="unseen">{title.name}</h1>
        {stage}
      </>
    );
  const seek = (seconds: number): void => {
    if (!video.current) return;
    video.current.currentTime = seconds;
    video.current.play().catch(() => {});
    video.current.scrollIntoView({ block: "nearest" });
  };
  return (
    <>
      {!title.isRestricted && <Breadcrumbs folder={folderOf(title.path)} />}
      <div class={title.chapters.length + title.next.length > 0 ? "watch with-aside" : "watch"}>
        {stage}
        <div class="about">
          <h1>
            <bdi>{title.name}</bdi>
          </h1>
          <p class="facts">
            <Readiness card={title} isOriginUp={isOriginUp} />
            {[title.durationSeconds && clock(title.durationSeconds), ...title.credits].map(
              (fact) => fact && <bdi key={fact}>{fact}</bdi>,
            )}
          </p>
          <div class="actions">
            <button
              type="button"
              class="button primary"
              onClick={() => setSharedSeconds(Math.floor(video.current?.currentTime ?? 0))}
            >
              <Icon name="share" />
              Share
            </button>
            {title.file && (
              <a class="button" href={withQuery(ROOT + SIGNATURE + title.file, titleQuery, "via=")} download>
                <Icon name="download" />
                Download ({size(title.sizeBytes)})
              </a>
            )}
          </div>
          {title.abstract && (
            <p class="abstract" dir="auto">
              {title.abstract}
            </p>
          )}
        </div>
        <div class="aside">
          {title.chapters.length > 0 && <Chapters chapters={title.chapters} onSeek={seek} />}
          {title.next.length > 0 && (
            <section aria-label="Next in this folder">
              <h2>Next in this folder</h2>
              <Films cards={title.next} layout="column" isOriginUp={isOriginUp} />
            </section>
          )}
        </div>
      </div>
      {sharedSeconds !== undefined && (
        <Share {...{ title, titleQuery }} seconds={sharedSeconds} onClose={() => setSharedSeconds(undefined)} />
      )}
    </>
  );
}

/** The player is most of the pages' bytes, so only those that play fetch it. */
function usePlayer(): { Player: typeof Player } | Problem | undefined {
  const [loaded, setLoaded] = useState<{ Player: typeof Player } | Problem>();
  useEffect(() => {
    import("./player/player.tsx").then(setLoaded, () => setLoaded(new Problem("unreachable")));
  }, []);
  return loaded;
}

function Chapters({ chapters, onSeek }: Pick<TitleView, "chapters"> & { onSeek(seconds: number): void }): JSX.Element {
  return (
    <section aria-label="Chapters">
      <h2>Chapters</h2>
      <ol class="chapters">
        {chapters.map(({ startSeconds, text }) => (
          <li key={`${startSeconds} ${text}`}>
            <button type="button" onClick={() => onSeek(startSeconds)}>
              <b>{clock(startSeconds)}</b> <bdi>{text}</bdi>
            </button>
          </li>
        ))}
      </ol>
    </section>
  );
}
