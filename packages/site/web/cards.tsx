import type { JSX } from "preact";
import { useRef } from "preact/hooks";
import type { Card } from "../src/api.ts";
import { folderOf, urlOf, withQuery } from "./addresses.ts";
import { clock, size } from "./format.ts";
import { Icon } from "./icons.tsx";
import { progressOf } from "./memory.ts";
import { usePicture } from "./pictures.ts";

interface CardsProps {
  cards: Card[];
  isOriginUp: boolean;
  /** For a list that is not one folder's. */
  showsFolder?: boolean;
}

export function Films({ cards, layout, ...rest }: CardsProps & { layout: "grid" | "shelf" | "column" }): JSX.Element {
  return (
    <ul class={`films ${layout}`}>
      {cards.map((card) => (
        <Film key={card.path} card={card} {...rest} />
      ))}
    </ul>
  );
}

function Film({ card, isOriginUp, showsFolder }: Omit<CardsProps, "cards"> & { card: Card }): JSX.Element {
  const { path, name, startSeconds, excerpt, heldPercent } = card;
  const folder = showsFolder && folderOf(path);
  return (
    <li class={isOriginUp || heldPercent === 100 ? "film" : "film away"}>
      <a href={withQuery(urlOf("watch", path), startSeconds !== undefined && `t=${startSeconds}`)} title={name}>
        <Poster card={card} />
        <div class="words">
          <h3 dir="auto">{name}</h3>
          <p class="facts">
            <Readiness card={card} isOriginUp={isOriginUp} />
            {folder && <bdi class="where">{folder.replaceAll("/", " › ")}</bdi>}
          </p>
          {startSeconds !== undefined && (
            <p class="excerpt">
              <b>{clock(startSeconds)}</b> <bdi>{excerpt}</bdi>
            </p>
          )}
        </div>
      </a>
    </li>
  );
}

function Poster({ card }: { card: Card }): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const picture = usePicture(card, frame);
  const progress = progressOf(card.path);
  const hue = [...card.path].reduce((hash, letter) => (hash * 47 + (letter.codePointAt(0) ?? 0)) % 360, 0);
  return (
    <div class="poster" ref={frame} style={{ "--hue": hue }}>
      <Icon name={card.kind} />
      {picture && <img src={picture} alt="" class="backdrop" />}
      {picture && <img src={picture} alt="" />}
      {card.durationSeconds && <span class="length">{clock(card.durationSeconds)}</span>}
      {progress && (
        <span class="progress" style={{ width: `${(100 * progress.seconds) / progress.durationSeconds}%` }} />
      )}
    </div>
  );
}

export function Readiness({ card, isOriginUp }: { card: Card; isOriginUp: boolean }): JSX.Element {
  const { heldPercent } = card;
  const lacking = isOriginUp ? "From the library" : "Not here yet";
  return (
    <span class={heldPercent === 100 ? "readiness ready" : "readiness"}>
      <Icon name={heldPercent === 100 ? "ready" : isOriginUp ? "cloud" : "offline"} />
      {heldPercent === 100 ? "Ready" : heldPercent > 0 ? `${heldPercent}% here` : lacking}
    </span>
  );
}

export function Files({ cards, isOriginUp, showsFolder }: CardsProps): JSX.Element {
  return (
    <ul class="files">
      {cards.map((card) => (
        <li key={card.path}>
          <a class="name" href={withQuery(urlOf("media", card.path), "via=")}>
            <Icon name="file" />
            <bdi>{showsFolder ? card.path : card.name}</bdi>
          </a>
          <span class="facts">
            <Readiness card={card} isOriginUp={isOriginUp} />
            {size(card.sizeBytes)}
          </span>
          <a
            class="button plain"
            href={withQuery(urlOf("media", card.path), "via=")}
            download
            aria-label={`Download ${card.name}`}
          >
            <Icon name="download" />
          </a>
        </li>
      ))}
    </ul>
  );
}
