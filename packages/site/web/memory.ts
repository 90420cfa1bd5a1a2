import { ROOT } from "./addresses.ts";

const MAX_BEGUN = 100;
/** Less than this has not been begun, and a film with less than this left has been finished. */
const [EDGE_SECONDS, EDGE_SHARE] = [20, 0.05];

interface Progress {
  path: string;
  seconds: number;
  durationSeconds: number;
}

/** What the browser keeps for its viewer. None of it is stored anywhere else. */
interface Remembered {
  begun: Progress[];
  /** A language or a track's name; "" for none. */
  subtitles: string;
  audio: string;
}

/** Storage may be off, as in a frame on another site, or full. The pages work without it. */
export function recall<Key extends keyof Remembered>(key: Key): Remembered[Key] | undefined {
  try {
    return JSON.parse(localStorage.getItem(`covey 1 ${ROOT} ${key}`) ?? "null") ?? undefined;
  } catch {
    return undefined;
  }
}

export function remember<Key extends keyof Remembered>(key: Key, value: Remembered[Key]): void {
  try {
    localStorage.setItem(`covey 1 ${ROOT} ${key}`, JSON.stringify(value));
  } catch {}
}

/** The latest first. */
export function begun(): Progress[] {
  const list = recall("begun");
  return Array.isArray(list) ? list.filter((one) => typeof one?.path === "string") : [];
}

export function progressOf(path: string): Progress | undefined {
  return begun().find((one) => one.path === path);
}

export function noteProgress(progress: Progress): void {
  const { path, seconds, durationSeconds } = progress;
  if (!Number.isFinite(durationSeconds)) return;
  const edge = Math.min(EDGE_SECONDS, EDGE_SHARE * durationSeconds);
  const isMidway = seconds > edge && seconds < durationSeconds - edge;
  const others = begun().filter((one) => one.path !== path);
  remember("begun", [...(isMidway ? [progress] : []), ...others].slice(0, MAX_BEGUN));
}
