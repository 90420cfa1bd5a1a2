import type Hls from "hls.js";
import type { JSX } from "preact";
import { useEffect, useReducer, useRef, useState } from "preact/hooks";
import { Icon } from "../icons.tsx";
import { remember } from "../memory.ts";

const SPEEDS = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2];

/** The player's choices, as the browser's own menus, which suit a phone, a keyboard and a screen reader alike. */
export function Settings({ video, hls }: { video: HTMLVideoElement; hls: Hls | undefined }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const [, redraw] = useReducer((count: number, _: unknown) => count + 1, 0);
  const [whole, button] = [useRef<HTMLDivElement>(null), useRef<HTMLButtonElement>(null)];
  useEffect(() => {
    const stop = new AbortController();
    const { signal } = stop;
    video.textTracks.addEventListener("change", redraw, { signal });
    video.addEventListener("ratechange", redraw, { signal });
    for (const event of ["pointerdown", "focusin"])
      addEventListener(event, ({ target }) => whole.current?.contains(target as Node) || setOpen(false), { signal });
    return () => stop.abort();
  }, [video, whole]);
  // The player's keys must not act on the film while they work a menu.
  const onKey = (event: KeyboardEvent): void => {
    event.stopPropagation();
    if (event.key !== "Escape") return;
    setOpen(false);
    button.current?.focus();
  };

  const subtitles = [...video.textTracks].filter(({ kind }) => kind === "subtitles" || kind === "captions");
  const showSubtitles = (chosen: number): void => {
    for (const [i, track] of subtitles.entries()) track.mode = i === chosen ? "showing" : "disabled";
    remember("subtitles", subtitles[chosen]?.label ?? "");
  };
  const levels = hls?.levels ?? [];
  const heights = [...new Set(levels.map(({ height }) => height))].sort((a, b) => b - a);
  return (
    <div class="settings" ref={whole}>
      <button
        ref={button}
        type="button"
        class="control"
        aria-label="Settings"
        aria-expanded={isOpen}
        onClick={() => setOpen(!isOpen)}
        onKeyDown={onKey}
        onKeyUp={onKey}
      >
        <Icon name="settings" />
      </button>
      {isOpen && (
        <fieldset aria-label="Settings" onKeyDown={onKey} onKeyUp={onKey} onChange={redraw}>
          <Choice
            label="Subtitles"
            names={["Off", ...subtitles.map(({ label }) => label)]}
            chosen={1 + subtitles.findIndex(({ mode }) => mode === "showing")}
            onChoose={(i) => showSubtitles(i - 1)}
          />
          {hls && (
            <Choice
              label="Audio"
              names={hls.audioTracks.map(({ lang, name }, _, all) =>
                audioName(lang, name, all.filter((other) => other.lang === lang).length),
              )}
              chosen={hls.audioTrack}
              onChoose={(i) => {
                hls.audioTrack = i;
                remember("audio", hls.audioTracks[i].lang ?? "");
              }}
            />
          )}
          {hls && heights.length > 1 && (
            <Choice
              label="Quality"
              names={["Automatic", ...heights.map((height) => `${height}p`)]}
              chosen={1 + heights.indexOf(levels[hls.manualLevel]?.height)}
              onChoose={(i) => {
                hls.nextLevel = levels.findIndex(({ height }) => height === heights[i - 1]);
              }}
            />
          )}
          <Choice
            label="Speed"
            names={SPEEDS.map((speed) => (speed === 1 ? "Normal" : `${speed}×`))}
            chosen={SPEEDS.indexOf(video.playbackRate)}
            onChoose={(i) => {
              video.defaultPlaybackRate = video.playbackRate = SPEEDS[i];
            }}
          />
        </fieldset>
      )}
    </div>
  );
}

function Choice({
  label,
  names,
  chosen,
  onChoose,
}: {
  label: string;
  names: string[];
  chosen: number;
  onChoose(index: number): void;
}): JSX.Element | null {
  if (names.length < 2) return null;
  return (
    <label>
      {label}
      <select value={chosen} onChange={({ currentTarget }) => onChoose(currentTarget.selectedIndex)}>
        {names.map((name, i) => (
          <option key={name} value={i}>
            {name}
          </option>
        ))}
      </select>
    </label>
  );
}

function audioName(language: string | undefined, name: string, tracksInLanguage: number): string {
  try {
    const spoken = language && new Intl.DisplayNames("en", { type: "language", fallback: "none" }).of(language);
    return spoken ? (tracksInLanguage > 1 ? `${spoken}: ${name}` : spoken) : name;
  } catch {
    return name;
  }
}
