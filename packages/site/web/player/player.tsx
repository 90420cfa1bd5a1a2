import "media-chrome";
import type { JSX, RefObject } from "preact";
import { useEffect, useMemo, useReducer, useRef, useState } from "preact/hooks";
import type { TitleView } from "../../src/api.ts";
import { encodePath, IS_EMBED, ROOT, SIGNATURE, withQuery } from "../addresses.ts";
import { clock } from "../format.ts";
import { Icon } from "../icons.tsx";
import { noteProgress, recall } from "../memory.ts";
import { Trouble } from "../parts.tsx";
import { usePicture } from "../pictures.ts";
import type { Problem } from "../problems.ts";
import { ask } from "../requests.ts";
import { PlaylistButton } from "../share.tsx";
import { Playback } from "./playback.ts";
import { Settings } from "./settings.tsx";

const SAVE_MS = 3000;

// Most films need it, and it can load while the member fetches the title's index. A failure shows when it is needed.
if (!IS_EMBED) import("hls.js").catch(() => {});

interface PlayerProps {
  title: TitleView;
  titleQuery: string;
  startSeconds: number;
  video: RefObject<HTMLVideoElement | null>;
  onNext?(): void;
}

/** One try at playing, with the title as it was then. */
interface Attempt {
  title: TitleView;
  startSeconds: number;
  acceptsHalf: boolean;
}

export function Player({ title, titleQuery, startSeconds, video, onNext }: PlayerProps): JSX.Element {
  // An embedded film waits for a click, so that a page of them fetches none.
  const [attempt, setAttempt] = useState<Attempt | undefined>(
    IS_EMBED ? undefined : { title, startSeconds, acceptsHalf: false },
  );
  const [problem, setProblem] = useState<Problem>();
  const [hasEnded, setEnded] = useState(false);
  const [, redraw] = useReducer((count: number, _: unknown) => count + 1, 0);
  const playback = useRef<Playback>(undefined);
  const frame = useRef<HTMLDivElement>(null);
  const picture = usePicture(title, frame);
  const chapters = useMemo(() => chaptersUrl(title), [attempt]);

  useEffect(() => {
    const element = video.current;
    if (!attempt || !element) return undefined;
    const own = new Playback(element, { ...attempt, titleQuery, onProblem: setProblem, onChange: () => redraw(0) });
    playback.current = own;
    const usual = usualSubtitles(attempt.title);
    for (const track of element.textTracks) if (track.label === usual) track.mode = "showing";
    if (!document.activeElement?.matches("input")) element.parentElement?.focus({ preventScroll: true });
    redraw(0);
    const stopSaving = titleQuery ? undefined : saveProgress(element, attempt.title.path);
    return () => {
      stopSaving?.();
      own.stop();
    };
  }, [attempt, titleQuery, video]);

  const root = (playback.current?.members.current ?? ROOT) + SIGNATURE;
  const tryAgain = async (acceptsHalf: boolean): Promise<void> => {
    const url = withQuery(`${root}api/site/title/${encodePath(title.path)}`, titleQuery);
    const fresh = await ask<TitleView>(url).catch(() => title);
    setProblem(undefined);
    setAttempt({ title: fresh, startSeconds: playback.current?.seconds ?? startSeconds, acceptsHalf });
  };
  return (
    <div class="player" ref={frame}>
      {problem ? (
        <Trouble problem={problem}>
          <Remedies {...{ problem, title, titleQuery, tryAgain }} />
        </Trouble>
      ) : attempt ? (
        <media-controller tabindex="0" nosubtitleslangpref>
          {/* biome-ignore lint/a11y/useMediaCaption: it has whatever subtitles the title has. */}
          <video
            slot="media"
            ref={video}
            playsInline
            crossOrigin="anonymous"
            poster={picture}
            onEnded={() => setEnded(true)}
            onPlaying={() => setEnded(false)}
          >
            {attempt.title.subtitles.map(({ name, language, url }) => (
              <track key={url} kind="subtitles" label={name} srclang={language} src={root + url} />
            ))}
            {chapters && <track kind="chapters" default src={chapters} />}
          </video>
          <media-loading-indicator slot="centered-chrome" noautohide />
          {hasEnded && onNext && (
            <button type="button" slot="centered-chrome" class="button primary up-next" onClick={onNext}>
              <Icon name="next" />
              <span>
                Next: <bdi>{title.next[0]?.name}</bdi>
              </span>
            </button>
          )}
          <div class="controls">
            <media-time-range>
              <media-preview-chapter-display slot="preview" />
              <media-preview-time-display slot="preview" />
            </media-time-range>
            <media-control-bar>
              <media-play-button />
              {onNext && (
                <button type="button" class="control" aria-label="Next in this folder" onClick={onNext}>
                  <Icon name="next" />
                </button>
              )}
              <media-mute-button />
              <media-volume-range />
              <media-time-display showduration notoggle />
              <span class="spacer" />
              <media-captions-button ref={asSwitch} />
              {video.current && <Settings video={video.current} hls={playback.current?.hls} />}
              <media-pip-button />
              <media-fullscreen-button />
            </media-control-bar>
          </div>
        </media-controller>
      ) : (
        <button
          type="button"
          class="cover"
          aria-label={`Play ${title.name}`}
          onClick={() => setAttempt({ title, startSeconds, acceptsHalf: false })}
        >
          {picture && <img src={picture} alt="" />}
          <bdi>{title.name}</bdi>
          <Icon name="video" />
        </button>
      )}
    </div>
  );
}

function Remedies({
  problem: { kind },
  title,
  titleQuery,
  tryAgain,
}: Pick<PlayerProps, "title" | "titleQuery"> & {
  problem: Problem;
  tryAgain(acceptsHalf: boolean): void;
}): JSX.Element {
  const isHalf = kind === "noPicture" || kind === "noSound";
  const isForVlc = isHalf || kind === "format" || kind === "needsPlayer";
  return (
    <>
      {isForVlc && <PlaylistButton path={title.path} name={title.name} titleQuery={titleQuery} />}
      {(isHalf || !isForVlc) && kind !== "expired" && (
        <button type="button" class="button" onClick={() => tryAgain(isHalf)}>
          {isHalf ? `Play without ${kind === "noSound" ? "sound" : "picture"}` : "Try again"}
        </button>
      )}
    </>
  );
}

/** The library gives this button a checked state, which the role of a button does not allow. */
function asSwitch(button: Element | null): void {
  button?.setAttribute("role", "switch");
}

/** The name of the track that the viewer chose last time or, failing that, of one that the film needs. */
function usualSubtitles({ subtitles }: TitleView): string | undefined {
  const usual = recall("subtitles");
  return (subtitles.find(({ name }) => name === usual) ?? subtitles.find(({ isForced }) => isForced))?.name;
}

/** A WebVTT track, by which the player marks its time bar. */
function chaptersUrl({ chapters, durationSeconds = 0 }: TitleView): string | undefined {
  const stamp = (seconds: number): string => `${seconds < 600 ? "0" : ""}${clock(seconds)}.000`;
  const cues = chapters.map(({ startSeconds, text }, i) => {
    const end = chapters[i + 1]?.startSeconds ?? Math.max(durationSeconds, startSeconds + 1);
    return `${stamp(startSeconds)} --> ${stamp(end)}\n${text.replace(/[\s<>]+/g, " ")}`;
  });
  return cues.length > 0
    ? `data:text/vtt;charset=utf-8,${encodeURIComponent(`WEBVTT\n\n${cues.join("\n\n")}\n`.replace(/\p{Cs}/gu, ""))}`
    : undefined;
}

/** Until the returned function is called. */
function saveProgress(video: HTMLVideoElement, path: string): () => void {
  const save = (): void => noteProgress({ path, seconds: video.currentTime, durationSeconds: video.duration });
  const stop = new AbortController();
  const timer = setInterval(() => video.paused || save(), SAVE_MS);
  for (const event of ["pause", "seeked"]) video.addEventListener(event, save, { signal: stop.signal });
  addEventListener("pagehide", save, { signal: stop.signal });
  return () => {
    save();
    clearInterval(timer);
    stop.abort();
  };
}
